"""Greensboro's typical year, as pvlib reads it, written out in each weather format."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from roofplan.readers.weather import read_weather
from tests.support import make_site

PVLIB_DATA = Path(pvlib.__file__).parent / "data"
GREENSBORO = PVLIB_DATA / "723170TYA.CSV"
LOCATION = {"latitude": 36.1, "longitude": -79.95}
QUANTITIES = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]


@cache
def hours():
    """Shape (8760, 5), from 00:00-01:00 on 1 January, UTC-5."""
    return pvlib.iotools.read_tmy3(GREENSBORO)[0][QUANTITIES].to_numpy(dtype=float)


@cache
def greensboro():
    return read_weather(GREENSBORO)


def greensboro_site(weather=None, **tables):
    return make_site(location=LOCATION, weather={"file": str(GREENSBORO)} | (weather or {}), **tables)


def values_of(weather):
    return np.stack([getattr(weather, name) for name in QUANTITIES], axis=1)


def _rows(values=None, *, utc=False, year=2019, per_hour=1):
    values = np.repeat(np.roll(hours() if values is None else values, 5 * utc, axis=0), per_hour, axis=0)
    times = pd.date_range(str(year), periods=len(values), freq=f"{60 // per_hour}min").to_pydatetime()
    return zip(times, values.tolist(), strict=True)


def epw(values=None, *, comment="", place="Greensboro,NC,USA,TMY3,723170", **options):
    head = f"LOCATION,{place},36.1,-79.95,-5.0,273\nCOMMENTS 2,{comment}\n"
    head += f"DATA PERIODS,1,{options.get('per_hour', 1)},Data,Sunday,1/1,12/31\n"
    return head + "".join(
        f"{t.year},{t.month},{t.day},{t.hour + 1},60,?,{air},0,0,0,0,0,0,{ghi},{dni},{dhi},0,0,0,0,0,{wind},0\n"
        for t, (ghi, dni, dhi, air, wind) in _rows(values, **options)
    )


def tmy3(date="{t.month:02}/{t.day:02}/{t.year}", time="{hour:02}:00"):
    head = '723170,"GREENSBORO, NC",NC,-5.0,36.100,-79.950,273\n'
    head += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)\n"
    stamp = f"{date},{time},"
    return head + "".join(stamp.format(t=t, hour=t.hour + 1) + ",".join(map(str, row)) + "\n" for t, row in _rows())


def nsrdb(values=None, *, zone=-5, columns="GHI,DNI,DHI,Temperature,Wind Speed", **options):
    head = f"Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,36.1,-79.95,{zone},273,-5\n"
    half_step = 30 // options.get("per_hour", 1)
    rows = (
        f"{t.year},{t.month},{t.day},{t.hour},{t.minute + half_step},{','.join(map(str, row))}\n"
        for t, row in _rows(values, **options)
    )
    return f"{head}Year,Month,Day,Hour,Minute,{columns}\n{''.join(rows)}"


def pvgis(offset="Irradiance Time Offset (h): 0.5\n"):
    head = f"Latitude (decimal degrees): 36.100\nLongitude (decimal degrees): -79.950\nElevation (m): 273.0\n{offset}"
    head += "month,year\n" + "".join(f"{month},2019\n" for month in range(1, 13))
    rows = "".join(f"{t:%Y%m%d:%H%M},{','.join(map(str, row))}\n" for t, row in _rows(utc=True))
    return f"{head}time(UTC),G(h),Gb(n),Gd(h),T2m,WS10m\n{rows}\nT2m: 2-m air temperature (degree Celsius)\n"
