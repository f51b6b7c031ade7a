"""Present-worth arithmetic. Money is constant (today's), so every rate here is a real one.

Lives and shares may be numpy arrays, so that many designs are priced in one call.
"""

import numpy as np
from numpy.typing import ArrayLike

from roofplan.site.frame import Floats

_ROUNDING = 1e-9


def real_rate(nominal: float, inflation: float) -> float:
    """(nominal − inflation)/(1 + inflation), as in HOMER."""
    return (nominal - inflation) / (1 + inflation)


def discount_factor(rate: float, year: ArrayLike) -> Floats:
    """What one unit paid in `year` is worth today: (1 + rate)^−year."""
    return np.exp(-np.log1p(rate) * np.asarray(year, dtype=float))


def annuity_factor(rate: float, years: int, *, escalation: float = 0) -> float:
    """What one unit at the end of each year is worth today. This is UPV, or UPV* with escalation, of NIST 135."""
    return float(_series(real_rate(rate, escalation), 1, years))


def capital_recovery_factor(rate: float, years: int) -> float:
    """The yearly payment that repays one unit: i/(1 − (1 + i)^−n), or 1/n at no interest."""
    return 1 / annuity_factor(rate, years)


def replacement_count(life: ArrayLike, years: int) -> Floats:
    """How often a part is bought again. One that wears out just as the project ends is not."""
    return np.maximum(np.ceil(years / np.asarray(life, dtype=float) - _ROUNDING) - 1, 0)


def life_left(life: ArrayLike, years: int) -> Floats:
    """The share of its life that the last one bought still has when the project ends; 1 for an endless life."""
    return np.maximum(replacement_count(life, years) + 1 - years / np.asarray(life, dtype=float), 0)


def ownership_factor(
    life: ArrayLike,
    rate: float,
    years: int,
    *,
    replacement_share: ArrayLike = 1,
    scrap_share: ArrayLike = 0,
    linear_salvage: bool = True,
) -> Floats:
    """The present worth of buying a part of price 1 and keeping it replaced, less its salvage.

    Replacements fall at exact multiples of `life`, which may be fractional or infinite. Linear salvage is the
    replacement price times the life left, as in HOMER.
    """
    count = replacement_count(life, years)
    again = np.asarray(replacement_share, dtype=float)
    replacements = (again - scrap_share) * _series(rate, np.where(count > 0, life, 1), count)
    salvage = again * life_left(life, years) * discount_factor(rate, years) if linear_salvage else 0
    return 1 + replacements - salvage


def internal_rate(years: Floats, amounts: Floats) -> float | None:
    """The highest rate, from −50 % to 1,000 %, at which an outlay and its returns are together worth nothing.

    Flows that lose money and change sign more than once have roots, but no rate that means anything.
    """

    def worth(rate: float) -> float:
        return float(amounts @ discount_factor(rate, years))

    net = np.bincount(np.ceil(years).astype(int), amounts, minlength=1)
    if net[0] >= 0 or (net.sum() < 0 and np.count_nonzero(np.diff(net[net != 0] > 0)) > 1):
        return None
    rates = np.expm1(np.linspace(np.log(0.5), np.log(11), 64))
    gains = np.exp(-np.outer(np.log1p(rates), years)) @ amounts > 0
    if gains[-1] or not gains.any():
        return None
    last = np.flatnonzero(gains)[-1]
    low, high = rates[last], rates[last + 1]
    for _ in range(32):
        middle = (low + high) / 2
        low, high = (middle, high) if worth(middle) > 0 else (low, middle)
    return float(low)


def _series(rate: float, interval: ArrayLike, count: ArrayLike) -> Floats:
    """The present worth of `count` unit payments, one at the end of each `interval`."""
    step = np.log1p(rate) * np.asarray(interval, dtype=float)
    if abs(rate) < 1e-12:
        return np.ones_like(step) * count
    return -np.expm1(-step * count) / np.expm1(step)
