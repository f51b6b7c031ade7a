"""What is left out of the shade, to save time, could not have mattered."""

import numpy as np
import pytest
import shapely

from roofplan.layout.clearances import shade
from roofplan.layout.clearances.skyline_slopes import skyline_slopes
from roofplan.layout.memory import Fingerprints
from roofplan.layout.roofs.surfaces import surfaces_of
from roofplan.solar.shadows import Shadows
from roofplan.solar.sky import AZIMUTHS_RAD, SECTORS
from roofplan.solar.window import sun_window
from tests.support import make_site, rectangle


@pytest.mark.parametrize("latitude", [52, -20])
def test_the_shade_is_that_of_every_thing_at_every_hour(latitude, monkeypatch):
    chance = np.random.default_rng(latitude % 90)
    roofs = [
        {"outline": rectangle(8, 6, 11 * x, 10 * y), "height": chance.uniform(3, 12)}
        | ({"shape": "gable", "slope": chance.uniform(20, 50)} if (x + y) % 2 else {"parapet": 0.6})
        for x in range(3)
        for y in range(2)
    ]
    roofs.append({"outline": rectangle(5, 5, 60, 15 * np.sign(-latitude)), "height": 60})
    surfaces = surfaces_of(make_site(roof=roofs))
    monkeypatch.setattr(shade, "_MOST_UNINDEXED", 0)
    skyline = shade.Skyline.of_site(surfaces, (), Fingerprints())
    quick = [skyline.near(each).shading(each, latitude).shade_on(each, latitude, rise=0) for each in surfaces]

    monkeypatch.setattr(shade.Skyline, "_in_sight", lambda self, *_: [list(self.things)])
    monkeypatch.setattr(Shadows, "may_reach", lambda self, _, starts, __: np.ones((len(starts), len(self._fans)), bool))
    whole = [skyline.shade_on(each, latitude, rise=0) for each in surfaces]
    assert sum(shape.area for shape in whole) > 50
    assert max(one.symmetric_difference(other).area for one, other in zip(quick, whole, strict=True)) < 1e-6


def test_a_shadow_that_only_just_arrives_is_kept():
    # At noon on the winter solstice at 45° N the sun is 21.55° high, so a 2 m pole's shadow is 5.064 m long.
    shadows = Shadows(sun_window(45, (12, 12), 10), np.array([0, 0, 1.0]))
    poles = np.array([[1, -5.05, 2], [1, -5.08, 2], [1, 3.01, 2]])
    reaches = shadows.may_reach(poles, np.arange(3), shapely.box(0, 0, 3, 3))
    assert reaches.any(axis=1).tolist() == [True, False, False]


def test_the_skyline_is_that_of_a_ray_against_every_edge():
    chance = np.random.default_rng(3)
    points = chance.uniform(0, 3, (20, 3))
    starts = chance.uniform((-80, -80, 0), (80, 80, 15), (600, 3))
    tops = np.stack([starts, starts + chance.uniform(-9, 9, (600, 3))], axis=1)

    start, run = tops[:, 0] - points[:, None, None], tops[:, 1] - tops[:, 0]
    east, north = np.sin(AZIMUTHS_RAD)[:, None], np.cos(AZIMUTHS_RAD)[:, None]
    share = (north * start[..., 0] - east * start[..., 1]) / (east * run[:, 1] - north * run[:, 0])
    met = start + share[..., None] * run
    ahead = east * met[..., 0] + north * met[..., 1]
    expected = np.where((share >= 0) & (share <= 1) & (ahead > 0), met[..., 2] / ahead, 0).max(axis=2)
    assert skyline_slopes(points, tops, np.zeros(SECTORS)) == pytest.approx(expected, abs=1e-7)
