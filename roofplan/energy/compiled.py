"""Compiling a loop with numba. Importing this loads it."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, with the result kept on disk for later runs wherever that is possible."""

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # there is no folder that the cache may be written to
            return numba.njit(**options)(function)

    return decorate
