"""`roofplan weather`: describe a site's weather, or fetch it from PVGIS."""

import tempfile
from pathlib import Path
from typing import Any

import click

from roofplan.cli.terminal import finish, print_assumptions, print_headline, print_json, print_table
from roofplan.energy.synthetic_weather import make_weather
from roofplan.readers.overrides import apply_overrides
from roofplan.readers.site_file import build_site, is_site_file, load_site
from roofplan.readers.weather import load_weather, read_weather
from roofplan.readers.weather.fetch import fetch_pvgis
from roofplan.site.errors import InputError
from roofplan.site.model import Site
from roofplan.site.tables.weather import Weather
from roofplan.writers.json.notes import notes_sections
from roofplan.writers.json.sections.weather import weather_section


def describe_weather(path: Path, *, fetch: bool, overrides: dict[str, Any], as_json: bool) -> None:
    if fetch:  # the weather that is being replaced need not work
        site = load_site(path, overrides | dict.fromkeys(["weather.source", "weather.file", "weather.monthly_ghi"]))
    elif is_site_file(path):
        site = load_site(path, overrides)
    else:
        site = build_site(apply_overrides({"weather": {"file": path.name}}, overrides), path)
    if fetch:
        saved = _fetch_beside(site, path)
        use = f'put file = "{saved.name}" under [weather], in place of any source or monthly_ghi'
        click.echo(f"Saved {saved}. To use it, {use}.", err=True)
        fetched = Weather(file=saved, utc_offset=site.weather.utc_offset if site.weather else None)
        site = site.model_copy(update={"weather": fetched})
    weather = load_weather(site) or make_weather(site)
    section = weather_section(weather)
    if as_json:
        print_json({"weather": section} | notes_sections(weather.findings, weather.assumptions))
    else:
        _print_weather(section)
        print_assumptions(weather.assumptions)
    finish(weather.findings)


def _fetch_beside(site: Site, path: Path) -> Path:
    if site.location is None or site.location.longitude is None:
        remedy = "Give latitude and longitude under [location]."
        raise InputError(site.place("location"), "PVGIS needs to know where the site is.", remedy)
    latitude, longitude = round(site.latitude, 3), round(site.location.longitude, 3)
    target = path.with_name(f"pvgis_{latitude:.3f}_{longitude:.3f}.csv")
    if target.exists():
        remedy = f'Use it, with file = "{target.name}" under [weather]; or move it away to fetch again.'
        raise InputError(target, "this file is already there.", remedy)
    text = fetch_pvgis(latitude, longitude)
    try:
        # Read back before it takes its name, so that a bad answer or a full disk leaves nothing behind.
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as scratch:
            draft = Path(scratch) / target.name
            draft.write_text(text, encoding="utf-8")
            read_weather(draft)
            target.touch(exist_ok=False)
            draft.replace(target)
    except OSError as error:
        raise InputError(target, f"the file cannot be saved ({error.strerror}).", "Check the folder.") from None
    return target


def _print_weather(year: dict[str, Any]) -> None:
    sun = f"{year['ghi_kwh_m2']:,.0f} kWh/m² a year on the horizontal" if year["ghi_kwh_m2"] else "No sunlight is given"
    print_headline(f"{sun}: {year['source']}")
    click.echo(
        f"At {year['latitude']:.2f}°, {year['longitude']:.2f}°, UTC{year['utc_offset_h']:+g}. "
        f"Air {year['min_temperature_c']:.0f} to {year['max_temperature_c']:.0f} °C. "
        f"Wind {year['wind_speed_m_s']:.1f} m/s at {year['wind_height_m']:g} m."
    )
    digits = {
        "daily_ghi_kwh_m2": 2,
        "daily_dni_kwh_m2": 2,
        "daily_dhi_kwh_m2": 2,
        "temperature_c": 1,
        "wind_speed_m_s": 1,
    }
    rows = [[month["name"], *(f"{month[key]:.{n}f}" for key, n in digits.items())] for month in year["monthly"]]
    print_table(rows, header=("", "Global kWh/m²/day", "Direct", "Diffuse", "Air °C", "Wind m/s"), right=range(1, 6))
