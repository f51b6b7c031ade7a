"""The patch of sky that the sun visits within some solar hours, over a whole year."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np

from roofplan.site.frame import Floats
from roofplan.solar.position import DEGREES_PER_HOUR, SOLSTICE_DECLINATION, sun_vector

_STEP_HOURS = 0.05
_FEWEST_STEPS = 24  # between two corners of the patch
WIDEST_STEP_HOURS = _STEP_HOURS * math.pi / 2
_GRAZING_COSINE = 0.01  # the cosine of incidence below which a surface counts as unlit
_SOLSTICE_RAD = math.radians(SOLSTICE_DECLINATION)


@dataclass(frozen=True, eq=False)
class SunWindow:
    """The patch's rim: for each sampled hour, the two extreme declinations that are in it.

    At one hour the sun moves through the year on a great circle, so a shadow's tip moves on a
    straight line, and these two ends bound every shadow of that hour.
    """

    hours: Floats
    declinations: Floats
    """Shape (n, 2), degrees."""
    vectors: Floats
    """Shape (n, 2, 3): east, north, up."""
    floor: float
    """The least altitude of the sun, degrees."""

    def __len__(self) -> int:
        return len(self.hours)


def sun_window(latitude: float, hours: tuple[float, float], floor: float, *, lit: Floats | None = None) -> SunWindow:
    """The suns at least `floor` degrees high, and in front of the surface whose normal is `lit`. May be empty."""
    return _whole_window(latitude, *hours, floor) if lit is None else _window(latitude, hours, floor, lit)


@lru_cache(maxsize=64, typed=True)  # every plane of a site asks for the same one
def _whole_window(latitude: float, first: float, last: float, floor: float) -> SunWindow:
    return _window(latitude, (first, last), floor, None)


def _window(latitude: float, hours: tuple[float, float], floor: float, lit: Floats | None) -> SunWindow:
    limits = [([0.0, 0.0, 1.0], math.sin(math.radians(floor)))]
    if lit is not None:
        limits.append((lit.tolist(), _GRAZING_COSINE))
    equatorial = [(_equatorial(normal, latitude), least) for normal, least in limits]
    sampled = _sampled(hours, [hour for axis, least in equatorial for hour in _corner_hours(axis, least)])
    hour_angle = np.radians(DEGREES_PER_HOUR * (sampled - 12))
    low: Floats | float = -_SOLSTICE_RAD
    high: Floats | float = _SOLSTICE_RAD
    for (meridian, west, polar), least in equatorial:
        # The cosine of incidence is across × cos δ + polar × sin δ. It reaches `least` for δ in centre ± half.
        across = meridian * np.cos(hour_angle)
        if west:
            across += west * np.sin(hour_angle)
        ratio = least / np.maximum(np.hypot(across, polar), 1e-12)
        half = np.arccos(np.minimum(ratio, 1))
        half[ratio > 1 + 1e-12] = -1
        centre = np.arctan2(polar, across)
        low, high = np.maximum(low, centre - half), np.minimum(high, centre + half)
    inside = np.less_equal(low, high + 1e-9)
    sampled = sampled[inside]
    declinations = np.degrees(np.array([low, high]).T.compress(inside, axis=0))
    return SunWindow(sampled, declinations, sun_vector(latitude, declinations, sampled[:, None]), floor)


def _equatorial(normal: list[float], latitude: float) -> tuple[float, float, float]:
    """A direction's parts towards the equator's noon point, the west and the north pole of the sky."""
    cos, sin = math.cos(math.radians(latitude)), math.sin(math.radians(latitude))
    return cos * normal[2] - sin * normal[1], -normal[0], cos * normal[1] + sin * normal[2]


def _corner_hours(axis: tuple[float, float, float], least: float) -> list[float]:
    """The hours at which a limit meets a solstice's path, or closes the patch."""
    meridian, west, polar = axis
    levels = [(least - polar * math.sin(delta)) / math.cos(delta) for delta in (-_SOLSTICE_RAD, _SOLSTICE_RAD)]
    if abs(polar) < least:
        levels.append(math.sqrt(least**2 - polar**2))
    reach = math.hypot(meridian, west)
    peak = math.atan2(west, meridian)
    angles = [peak + side * math.acos(level / reach) for level in levels if abs(level) < reach for side in (-1, 1)]
    return [(12 + math.degrees(angle) / DEGREES_PER_HOUR) % 24 for angle in angles]


def _sampled(hours: tuple[float, float], corners: list[float]) -> Floats:
    first, last = hours
    knots = sorted({first, last, *(hour for hour in (12.0, *corners) if first < hour < last)})
    pieces = [np.array([float(first)])]
    for start, end in pairwise(knots):
        steps = max(_FEWEST_STEPS, math.ceil((end - start) / _STEP_HOURS))
        pieces.append(start + (end - start) * _shares(steps))
    return np.concatenate(pieces)


@cache
def _shares(steps: int) -> Floats:
    """Up to 1, and denser towards the ends: the corners, where the rim turns fastest."""
    return (1 - np.cos(np.arange(1, steps + 1) * math.pi / steps)) / 2
