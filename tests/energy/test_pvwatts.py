"""Two rows of the table that `benchmarks/pvwatts.py` prints: the plainest, and the one furthest out."""

import pytest

from tests.weather_files import PVLIB_DATA

pytest.importorskip("PySAM")

from benchmarks.pvwatts import pvwatts, simulate


@pytest.mark.parametrize(("name", "azimuth"), [("723170TYA.CSV", 180), ("703165TY.csv", 270)])
def test_simulate_agrees_with_pvwatts(name, azimuth):
    sun, ac = simulate(PVLIB_DATA / name, azimuth, rows=False)
    their_sun, their_ac = pvwatts(PVLIB_DATA / name, azimuth, rows=False)
    assert sun == pytest.approx(their_sun, rel=0.02)
    assert ac == pytest.approx(their_ac, rel=0.03)
