"""The shade on each module in each hour."""

from typing import Any


def __getattr__(name: str) -> Any:
    """`shaded_fractions` is public here. It loads numba, so only on use."""
    if name != "shaded_fractions":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from roofplan.energy.shade.fractions import shaded_fractions

    return shaded_fractions
