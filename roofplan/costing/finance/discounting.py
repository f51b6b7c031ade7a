"""Present-worth arithmetic. Money is constant (today's), so every rate here is a real one."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from roofplan.site.frame import Floats

_LOWEST_IRR = -0.5
_HIGHEST_IRR = 10
_RATES_SCANNED = 64
_BISECTIONS = 32


def real_rate(nominal: float, inflation: float) -> float:
    """(nominal − inflation)/(1 + inflation), as in HOMER."""
    return (nominal - inflation) / (1 + inflation)


def discount_factor(rate: float, year: ArrayLike) -> Floats:
    """What one unit paid in `year` is worth today: (1 + rate)^−year."""
    return np.exp(-np.log1p(rate) * np.asarray(year, dtype=float))


@lru_cache(maxsize=64)
def yearly_factors(rate: float, years: int) -> Floats:
    """The discount factor of each year from 1."""
    return discount_factor(rate, np.arange(1, years + 1))


def annuity_factor(rate: float, years: int, *, escalation: float = 0) -> float:
    """What one unit at the end of each year is worth today. This is UPV, or UPV* with escalation, of NIST 135."""
    net = real_rate(rate, escalation)
    return float(years) if abs(net) < 1e-12 else -math.expm1(-math.log1p(net) * years) / net


def capital_recovery_factor(rate: float, years: int) -> float:
    """The yearly payment that repays one unit: i/(1 − (1 + i)^−n), or 1/n at no interest."""
    return 1 / annuity_factor(rate, years)


def internal_rate(years: Floats, amounts: Floats) -> float | None:
    """The highest rate, from −50 % to 1,000 %, at which an outlay and its returns are together worth nothing.

    Flows that lose money and change sign more than once have roots, but no rate that means anything.
    """

    def worth(rate: float) -> float:
        return float(amounts @ discount_factor(rate, years))

    net = np.bincount(np.ceil(years).astype(int), amounts, minlength=1)
    sign_changes = np.count_nonzero(np.diff(net[net != 0] > 0))
    if net[0] >= 0 or (net.sum() < 0 and sign_changes > 1):
        return None
    rates = np.expm1(np.linspace(np.log(1 + _LOWEST_IRR), np.log(1 + _HIGHEST_IRR), _RATES_SCANNED))
    gains = np.exp(-np.outer(np.log1p(rates), years)) @ amounts > 0
    if gains[-1] or not gains.any():
        return None
    last = np.flatnonzero(gains)[-1]
    low, high = rates[last], rates[last + 1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if worth(middle) > 0:
            low = middle
        else:
            high = middle
    return float(low)
