"""The patch of sky that the sun visits within some solar hours, over a whole year."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roofplan.site.frame import Floats
from roofplan.solar.position import DEGREES_PER_HOUR, SOLSTICE_DECLINATION, one_sun_vector, sun_vector

_STEP_HOURS = 0.05
_FEWEST_STEPS = 24  # between two corners of the patch
WIDEST_STEP_HOURS = _STEP_HOURS * math.pi / 2
_GRAZING_COSINE = 0.01  # the cosine of incidence below which a surface counts as unlit
_SOLSTICE_RAD = math.radians(SOLSTICE_DECLINATION)
_SLACK_RAD = 1e-9


_Limit = tuple[tuple[float, float, float], float]
"""A direction, as `_equatorial` gives it, and the least cosine between it and the sun."""


class Sun(NamedTuple):
    hour: float
    declination: float
    east: float
    north: float
    up: float


@dataclass(frozen=True, eq=False)
class SunWindow:
    """The patch's rim: for each sampled hour, the two extreme declinations that are in it.

    At one hour the sun moves through the year on a great circle, so a shadow's tip moves on a
    straight line, and these two ends bound every shadow of that hour.
    """

    latitude: float
    floor: float
    """The least altitude of the sun, degrees."""
    limits: tuple[_Limit, ...]
    """The floor's, and then that of any surface that must be lit."""
    knots: tuple[float, ...]
    """The first hour, the last, and those between at which the rim has a corner or crosses noon."""

    def __len__(self) -> int:
        return len(self.hours)

    def __bool__(self) -> bool:
        return bool(self.corners or len(self))

    @property
    def hours(self) -> Floats:
        return self._rim[0]

    @property
    def declinations(self) -> Floats:
        """Shape (n, 2), degrees."""
        return self._rim[1]

    @cached_property
    def vectors(self) -> Floats:
        """Shape (n, 2, 3): east, north, up."""
        return sun_vector(self.latitude, self.declinations, self.hours[:, None])

    @cached_property
    def corners(self) -> list[Sun]:
        """The rim's suns at the knots, if they bound how far a shadow reaches north, south, east and west; else none.

        From one knot to the next, each reach on level ground only grows or only shrinks, unless the hours run so far
        from noon that the sun may stand due east or west at the floor.
        """
        ((meridian, _, polar), least), *others = self.limits
        widest_deg = DEGREES_PER_HOUR * max(12 - self.knots[0], self.knots[-1] - 12)
        if others or not 0 < self.floor < 90 - widest_deg:
            return []
        suns = []
        for hour in self.knots:
            # As in `_rim`, for one hour and the floor alone.
            across = meridian * math.cos(math.radians(DEGREES_PER_HOUR * (hour - 12)))
            ratio = least / math.hypot(across, polar)
            half, centre = math.acos(min(ratio, 1)), math.atan2(polar, across)
            low, high = max(-_SOLSTICE_RAD, centre - half), min(_SOLSTICE_RAD, centre + half)
            if ratio <= 1 and low <= high + _SLACK_RAD:
                ends = math.degrees(low), math.degrees(high)
                suns += [Sun(hour, end, *one_sun_vector(self.latitude, end, hour)) for end in ends]
        return suns

    @cached_property
    def _rim(self) -> tuple[Floats, Floats]:
        sampled = _sampled(self.knots)
        hour_angle = np.radians(DEGREES_PER_HOUR * (sampled - 12))
        low, high = np.full(len(sampled), -_SOLSTICE_RAD), np.full(len(sampled), _SOLSTICE_RAD)
        for (meridian, west, polar), least in self.limits:
            # The cosine of incidence is across × cos δ + polar × sin δ. It reaches `least` for δ in centre ± half.
            across = meridian * np.cos(hour_angle) + west * np.sin(hour_angle)
            ratio = least / np.maximum(np.hypot(across, polar), 1e-12)
            half = np.where(ratio <= 1 + 1e-12, np.arccos(np.minimum(ratio, 1)), -1.0)
            centre = np.arctan2(polar, across)
            low, high = np.maximum(low, centre - half), np.minimum(high, centre + half)
        inside = low <= high + _SLACK_RAD
        return sampled[inside], np.degrees(np.column_stack([low, high])[inside])


def sun_window(latitude: float, hours: tuple[float, float], floor: float, *, lit: Floats | None = None) -> SunWindow:
    """The suns at least `floor` degrees high, and in front of the surface whose normal is `lit`. May be empty."""
    return _whole_window(latitude, *hours, floor) if lit is None else _window(latitude, hours, floor, lit)


@lru_cache(maxsize=64, typed=True)  # every plane of a site asks for the same one
def _whole_window(latitude: float, first: float, last: float, floor: float) -> SunWindow:
    return _window(latitude, (first, last), floor, None)


def _window(latitude: float, hours: tuple[float, float], floor: float, lit: Floats | None) -> SunWindow:
    limits = [(_equatorial([0.0, 0.0, 1.0], latitude), math.sin(math.radians(floor)))]
    if lit is not None:
        limits.append((_equatorial(lit.tolist(), latitude), _GRAZING_COSINE))
    first, last = map(float, hours)
    turns = [12.0, *(hour for axis, least in limits for hour in _corner_hours(axis, least))]
    knots = sorted({first, last, *(hour for hour in turns if first < hour < last)})
    return SunWindow(latitude, floor, tuple(limits), tuple(knots))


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


def _sampled(knots: tuple[float, ...]) -> Floats:
    pieces = [np.array(knots[:1])]
    for start, end in pairwise(knots):
        # Denser towards the corners, where the rim turns fastest.
        steps = max(_FEWEST_STEPS, math.ceil((end - start) / _STEP_HOURS))
        pieces.append(start + (end - start) * (1 - np.cos(np.arange(1, steps + 1) * math.pi / steps)) / 2)
    return np.concatenate(pieces)
