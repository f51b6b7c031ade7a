import pytest

from roofplan.readers.cases import read_cases
from roofplan.site.errors import InputError

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def read(tmp_path, text, encoding="utf-8"):
    (path := tmp_path / "cases.csv").write_text(text, encoding)
    return read_cases(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,latitude,sun hours\nİzmir,38.4,2.5\n", "utf-8"),
        ("name,lat,sun hours,Remarks\nİzmir,38.4,2.5,coast\nTotal,38.4,2.5,\n", "utf-8"),
        ("Our sites\n\nCity;Lat;Peak Sun Hours (h)\nİzmir;38,4;2,5\n", "utf-16"),
        ("location.latitude\tSIZING.SUN_HOURS\tplace\n38.4\t2.5\tİzmir\n\n", "utf-8-sig"),
    ],
)
def test_a_table_of_locations(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [("İzmir", {"location.latitude": 38.4, "sizing.sun_hours": 2.5})]


def test_months_words_and_counts(tmp_path):
    text = f"{MONTHS},cost.mounting,battery.count,sizing.critical\n{'3,' * 11}1.5,free-standing,8,TRUE\n"
    settings = {"cost.mounting": "free-standing", "battery.count": 8, "sizing.critical": True}
    assert read(tmp_path, text) == [("row 2", settings | {"sizing.sun_hours": [3] * 11 + [1.5]})]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("Ankara,2.3\n", "no row holds the headings"),
        ("name,sun hours\n", "no cases"),
        ("name,sun hours,colour\nA,3,red\n", "'colour' is not known"),
        ("name,lat,latitude\nA,3,3\n", "repeats"),
        ("name,Jan,Feb\nA,3,3\n", "twelve months"),
        ("name,sun hours\nA,\n", "line 2, column 2: the cell is empty"),
        ("name,sun hours\nA,2,3\n", "under no heading"),
    ],
)
def test_bad_tables(tmp_path, text, says):
    with pytest.raises(InputError, match=says):
        read(tmp_path, text)
