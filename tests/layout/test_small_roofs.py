"""The short ways for a small, level roof. Each must give what the long way does."""

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import affinity

from roofplan.layout.packer import bound, few_bands, grid, positions, rows
from roofplan.layout.packer.slots import Slot
from roofplan.layout.shapes import areal
from roofplan.solar.spacing import design_sun, sideways_reach
from roofplan.solar.window import sun_window

UP = np.array([0.0, 0, 1])


def random_region(random):
    """Blocks with holes: square, turned, or turned and turned back, which leaves edges a hair off square."""

    def block(most):
        corner = random.integers(0, 12, 2)
        return shapely.box(*corner, *(corner + random.integers(1, most, 2)))

    region = shapely.union_all([block(14) for _ in range(random.integers(1, 4))]) - block(4)
    turn = random.uniform(0, 360)
    for angle in (turn, -turn)[: random.integers(3)]:
        region = affinity.rotate(region, angle, origin=(0, 0))
    return areal(region)


def test_plain_python_packs_as_geos_and_numpy_do(monkeypatch):
    random = np.random.default_rng(1)
    slots = [Slot(2, 1, 0, 2), Slot(1.722, 1.1, 0.02, 1.9, 2, side_reach=1), Slot(1, 1.5, 0, 1.5, 2, 4, 0.4)]
    jobs = [(random_region(random), slots[number % 3]) for number in range(240)]
    plain = [rows.pack_rows(*job) for job in jobs]
    counts = [(grid.pack_grid(*job).total, bound.most_slots(*job)) for job in jobs[:90]]
    monkeypatch.setattr(few_bands, "_MOST_CORNERS", -1)
    monkeypatch.setattr(positions, "_MOST_PHASES_IN_A_LIST", 0)
    for job, runs in zip(jobs, plain, strict=True):
        expected = rows.pack_rows(*job)
        assert runs.count.tolist() == expected.count.tolist()
        assert np.append(runs.x, runs.y) == approx(np.append(expected.x, expected.y), abs=1e-6)
    assert counts == [(grid.pack_grid(*job).total, bound.most_slots(*job)) for job in jobs[:90]]


@pytest.mark.parametrize("hours", [(9, 15), (10, 12.5), (12, 12), (13, 16), (7.5, 14), (5, 19)])
@pytest.mark.parametrize("latitude", [-57, -12, 0, 20, 40, 60.5, 78])
def test_rows_due_east_west_have_the_sun_of_rows_a_hair_off(latitude, hours):
    """Only the first are worked out from the window's corners."""
    window = sun_window(latitude, hours, 10)
    for way in (1, -1):
        square, off = (design_sun(window, front=np.array([hair, way, 0]), up=UP) for hair in (0, 1e-14))
        assert vars(square) == approx(vars(off), abs=1e-6)
    square, off = (sideways_reach(window, along=np.array([1, hair, 0]), up=UP) for hair in (0, 1e-14))
    assert square == approx(off)
