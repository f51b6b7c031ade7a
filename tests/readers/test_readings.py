import pytest

from roofplan.readers.readings import read_readings
from roofplan.site.errors import InputError

HEADER = "time,irradiance,module temperature,voc,isc\n"


@pytest.fixture
def read(tmp_path):
    def reader(text):
        (tmp_path / "readings.csv").write_text(text, encoding="utf-8")
        return read_readings(tmp_path / "readings.csv")

    return reader


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "11:30,800,50,20,5\n13:00,1000,60,19.5,6.5\n",
        HEADER + "11:30 AM,800 W/m²,50 °C,20 V,5 A\n1 pm,1000,60,19.5,6.5\nTotal,1800,,,\n",
        HEADER + "11.5,800,50,20,5\n1,1000,60,19.5,6.5\n",
        HEADER + "2024-03-01T13:00:00,1000,60,19.5,6.5\n2024-03-01T11:30:00,800,50,20,5\n",
        "Roof test\nI_sc;V_oc;Hour;G;Cell temp\nmA;V;;kW/m2;°F\n5000;20;11h30;0,8;122\n6500;19,5;13;1;140\n",
    ],
)
def test_the_same_readings_however_written(read, text):
    readings = read(text)
    columns = (readings.hour, readings.irradiance, readings.temperature, readings.voc, readings.isc)
    assert [value for column in columns for value in column] == pytest.approx(
        [11.5, 13, 800, 1000, 50, 60, 20, 19.5, 5, 6.5]
    )
    assert len(set(readings.day)) == 1 and not readings.is_air_temperature


def test_a_clock_that_starts_again_is_a_new_day(read):
    rows = "".join(f"{hour},800,50,20,5\n" for hour in (9, 15, 9, 15))
    assert read(HEADER + rows).day == ("day 1", "day 1", "day 2", "day 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,irradiance,voc\n9,800,20\n", "no column for temperature, isc"),
        (HEADER, "no readings"),
        (HEADER + "9.30,800,50,20,5\n", "line 2: '9.30' is not clearly a time"),
        (HEADER + "0.5,800,50,20,5\n", "not clearly a time"),
        (HEADER + "9,0.8,50,20,5\n", "kW/m²"),
        (HEADER + "9,800,323,20,5\n", "line 2, column 3: 323 is outside"),
        (HEADER + "9,800,50,20,5\n9,800,50,20,5\n", "line 3: this time is given twice"),
    ],
)
def test_bad_readings_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
