import pytest
from pytest import approx

from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    lonlat,
    read,
    shape,
    written,
)
from tests.support import rectangle

DEGREES = lonlat(rectangle(20, 12))[:4]


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,0\n20,0\n20,12\n0,12",
        "0 0\n20 0\n20 12\n0 12\n0 0",
        "Survey of the roof\n\nPoint;Northing (m);Easting (m)\nA;0,5;0\nB;0,5;20\n;;\nC;12,5;20\nD;12,5;0",
        "X [mm]\tY [mm]\n0\t0\n20000\t0\n20000\t12000\n0\t12000",
        "Latitude,Longitude\n" + "\n".join(f"{lat},{lon}" for lon, lat in DEGREES),
        'name,WKT\nhall,"POLYGON ((0 0, 20 0, 20 12, 0 12, 0 0))"',
    ],
)
def test_forms_of_one_roof(tmp_path, text):
    west, south, east, north = shape(read(written(tmp_path / "roof.csv", text, "utf-16")).roof[0]).bounds
    assert (east - west, north - south) == approx((20, 12), abs=0.001)


def test_a_column_parts_the_outlines_and_others_are_properties(tmp_path):
    text = "roof_id,x,y,slope,facing\na,0,0,30,180\n,9,0,,\n,9,9,,\nb,20,0,,\nb,30,0,,\nb,30,10,,"
    site = read(written(tmp_path / "roof.csv", text))
    assert [(roof.name, roof.slope, shape(roof).area) for roof in site.roof] == [("a", 30, 40.5), ("b", 0, 50)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n".join(f"{lat},{lon}" for lon, lat in DEGREES), "latitude or longitude comes first"),
        ("roof,x,y\nhal,0,0\nhall,9,0\nhall,9,9\nhall,0,9", "line 2.*'hal' has only 1"),
        ("1,0,0\n2,20,0\n3,20,12", "header"),
        ("x,y\n0,0\n20,5,0\n20,12", "line 3.*more cells"),
        ("x,y\n0,0\n20,o\n20,12", "line 3, column 2"),
    ],
)
def test_what_is_ambiguous_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(written(tmp_path / "roof.csv", text))


def test_a_column_that_numbers_the_corners_is_not_a_northing(tmp_path):
    assert areas(read(written(tmp_path / "roof.csv", "n,x,y\n1,0,0\n2,20,0\n3,20,12\n4,0,12\n"))) == [240]


def test_a_row_of_units(tmp_path):
    assert areas(read(written(tmp_path / "roof.csv", "x,y\ncm,cm\n0,0\n2000,0\n2000,1200\n0,1200\n"))) == [240]
