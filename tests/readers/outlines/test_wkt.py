import pytest
import shapely
from pytest import approx

from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    lonlat,
    read,
    said,
    written,
)
from tests.support import rectangle


@pytest.mark.parametrize(
    ("text", "expected", "is_on_earth"),
    [
        ("polygon((0 0,20 0,\n20 12,0 12,0 0),(1 1,2 1,2 2,1 2,1 1))\nPOLYGON ((30 0, 40 0, 40 9))", [239, 45], False),
        ("POLYGON M ((0 0 1, 20 0 5, 20 12 9, 0 12 2, 0 0 1))", [240], False),
        (shapely.Polygon(lonlat(rectangle(20, 12))).wkt, [240], True),
        ("SRID=32632;" + shapely.box(5e5, 5e6, 500_020, 5_000_012).wkt, [240 / 0.9996**2], True),
    ],
)
def test_forms(tmp_path, text, expected, is_on_earth):
    site = read(written(tmp_path / "roof.txt", text))
    assert (areas(site), site.location is not None) == (approx(expected, rel=1e-4), is_on_earth)
    assert not said(site, "slope-assumed")


def test_text_cut_short_is_not_read_in_part(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*cut short"):
        read(written(tmp_path / "roof.wkt", "POLYGON ((0 0, 20 0, 20 12, 0 0))\nPOLYGON ((30 0, 40"))
