"""Figures of one design, or of many that are costed at once.

For one design an amount is a number, and a yearly figure a row. For many, an amount is a column, and a yearly figure
has a row for each design. So the same arithmetic serves both.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roofplan.site.frame import Floats

Amount = Any
"""A number, or an array of shape (designs, 1)."""


def column(values: ArrayLike) -> Amount:
    return np.array(values, dtype=float)[:, None]


def summed(dated: Floats) -> Amount:
    """Over the years, in their order, so that a design's sum is the same to the last bit in any company."""
    running = dated.cumsum(axis=-1)
    return running[:, -1:] if dated.ndim > 1 else float(running[-1:].sum())
