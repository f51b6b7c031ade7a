"""`roofplan spacing`: the shade-free row pitch on level ground."""

import math
from typing import Any

import click

from roofplan.cli.layout_text import window_text
from roofplan.cli.terminal import print_assumptions, print_findings, print_headline, print_json, print_table
from roofplan.readers.validation import validate
from roofplan.site.findings import Assumption
from roofplan.site.tables.roofs.racks import RackSettings
from roofplan.solar.position import equator_azimuth
from roofplan.solar.spacing import floor_finding, level_design_sun, pole_findings, row_pitch
from roofplan.writers.json.notes import notes_sections


def work_out_spacing(
    *,
    lat: float,
    tilt: float,
    slant: float,
    azimuth: str,
    hours: str | None,
    min_sun_altitude: float | None,
    as_json: bool,
) -> None:
    given = {"azimuth": azimuth, "hours": hours, "min_sun_altitude": min_sun_altitude}
    settings = validate(RackSettings, {key: value for key, value in given.items() if value is not None}, "spacing")
    if settings.azimuth in ("roof", "best"):
        raise click.BadParameter("there is no roof here. Give a compass angle.", param_hint="--azimuth")
    facing = equator_azimuth(lat) if isinstance(settings.azimuth, str) else settings.azimuth
    sun = level_design_sun(lat, facing, settings.hours, settings.min_sun_altitude)
    pitch = row_pitch(slant, tilt, profile_angle=sun.profile_angle)
    rise = slant * math.sin(math.radians(tilt))
    depth = slant * math.cos(math.radians(tilt))
    figures: dict[str, Any] = {
        "pitch_m": pitch,
        "gap_m": pitch - depth,
        "ground_cover_ratio": slant / pitch if pitch > 1e-9 else None,
        "rise_m": rise,
        "depth_m": depth,
        "shadow_length_m": rise / math.tan(math.radians(sun.altitude)),
        "declination_deg": sun.declination,
        "solar_hour": sun.hour,
        "altitude_deg": sun.altitude,
        "sun_azimuth_deg": sun.azimuth,
        "profile_angle_deg": sun.profile_angle,
        "azimuth_deg": facing,
    }
    findings = [floor_finding(sun)] if sun.at_floor and pitch > depth else []
    assumptions = []
    if hours is None:
        assumptions.append(Assumption("--hours", "{:g}-{:g}".format(*settings.hours)))
    if findings and min_sun_altitude is None:
        assumptions.append(Assumption("--min-sun-altitude", f"{settings.min_sun_altitude:g}"))
    if tilt:
        findings += pole_findings(lat, facing)
    if as_json:
        rounded = {key: value and round(value, 4) for key, value in figures.items()}
        print_json(rounded | {"shade_free_hours": settings.hours} | notes_sections(findings, assumptions))
    else:
        print_headline(f"Pitch {pitch:.3f} m, front to front: shade-free {window_text(settings.hours)} all year.")
        print_table(_rows(figures), right=[1])
        print_assumptions(assumptions)
    print_findings(findings)


def _rows(figures: dict[str, Any]) -> list[tuple[str, str, str]]:
    rows = [
        ("Gap between rows", "gap_m", "m"),
        ("Ground cover ratio", "ground_cover_ratio", ""),
        ("Rack rise", "rise_m", "m"),
        ("Rows face", "azimuth_deg", "°"),
        ("Design sun: declination", "declination_deg", "°"),
        ("  solar hour", "solar_hour", "h"),
        ("  altitude", "altitude_deg", "°"),
        ("  azimuth", "sun_azimuth_deg", "°"),
        ("  profile angle", "profile_angle_deg", "°"),
        ("  shadow length", "shadow_length_m", "m"),
    ]
    return [(label, f"{figures[key]:.3f}", unit) for label, key, unit in rows if figures[key] is not None]
