import numpy as np
import pytest
from pyproj import Proj

from roofplan.site.frame import GeoFrame


@pytest.mark.parametrize(("longitude", "latitude"), [(8, 47), (0, 0), (179.99, -17), (-105, 78), (166, -89.9)])
def test_the_local_frame_is_that_of_proj_to_ten_micrometres(longitude, latitude):
    xy = np.random.default_rng(0).uniform(-1, 1, (3, 50, 2)) * np.array([100, 10_000, 1_000_000])[:, None, None]
    proj = Proj(proj="tmerc", ellps="WGS84", lon_0=longitude, lat_0=latitude)
    frame = GeoFrame(longitude, latitude)
    assert abs(frame.to_local(np.stack(proj(*xy.T, inverse=True)).T) - xy).max() < 1e-5
    assert abs(np.stack(proj(*frame.to_lonlat(xy).T)).T - xy).max() < 1e-5
    assert frame.to_lonlat(np.zeros(2)) == pytest.approx([longitude, latitude], abs=1e-10)
