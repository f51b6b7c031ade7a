"""Yearly irradiation and AC energy against NREL's PVWatts 8, as a Markdown table. It needs NREL-PySAM.

    python benchmarks/pvwatts.py [WEATHER_FILE ...]

pvlib's three weather files are always used. Each program reads the file itself. The exit status is 1 if, for the
flush roofs with matched losses, irradiation differs by more than 2 % or energy by more than 3 %.
"""

import json
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

import pvlib
import tomli_w
from click.testing import CliRunner
from PySAM import Pvwattsv8

from roofplan.cli import main as roofplan
from roofplan.readers.weather import read_weather

PVLIB_FILES = [Path(pvlib.__file__).parent / "data" / name for name in ("723170TYA.CSV", "703165TY.csv", "12839.tm2")]
FACINGS = {"south": 180, "east": 90, "west": 270}
TILT, GCR, ALBEDO, EFFICIENCY, DC_AC_RATIO = 30, 0.4, 0.2, 0.96, 1.2
FLAT_LOSSES = {
    "soiling": 0.02, "nameplate": 0.01, "light_induced": 0.015, "mismatch": 0.02, "connections": 0.005,
    "dc_cables": 0.02, "ac_cables": 0, "availability": 0.03,
}  # fmt: skip
POWER_COEFFICIENT = -0.0037  # of PVWatts' standard module


def pvwatts(weather: Path, azimuth: float, *, rows: bool) -> tuple[float, float]:
    """kWh/m² on the plane, and AC kWh/kWp. For rows, the first is after their shade."""
    model = Pvwattsv8.default("PVWattsNone")
    model.SolarResource.assign({"solar_resource_file": str(weather), "use_wf_albedo": 0, "albedo": [ALBEDO] * 12})
    model.SystemDesign.assign(
        {
            "system_capacity": 100,
            "module_type": 0,
            "array_type": 0 if rows else 1,
            "tilt": TILT,
            "azimuth": azimuth,
            "gcr": GCR,
            "dc_ac_ratio": DC_AC_RATIO,
            "inv_eff": 100 * EFFICIENCY,
            "losses": 100 * (1 - math.prod(1 - loss for loss in FLAT_LOSSES.values())),
        }
    )
    model.execute()
    return sum(model.Outputs.poa) / 1000, model.Outputs.ac_annual / 100


def simulate(weather: Path, azimuth: float, *, rows: bool) -> tuple[float, float]:
    """The same two figures from `roofplan simulate`, for 240 modules on two inverters."""
    station = read_weather(weather)
    roof: dict[str, Any] = {"outline": [[0, 0], [40, 0], [40, 40], [0, 40]], "orientation": "portrait"}
    roof |= {"tilt": TILT, "azimuth": azimuth, "gcr": GCR} if rows else {"slope": TILT, "facing": azimuth}
    inverter = {
        "power": 120 * 430 / DC_AC_RATIO,
        "count": 2,
        "efficiency": EFFICIENCY,
        "inputs": 6,
        "max_voltage": 1000,
    }
    site = {
        "location": {"latitude": station.latitude, "longitude": station.longitude},
        "module": {"power_coefficient": POWER_COEFFICIENT},
        "roof": [roof],
        "layout": {"modules": 240},
        "inverter": inverter,
        "weather": {"file": str(weather.resolve()), "albedo": ALBEDO},
        "losses": FLAT_LOSSES,
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "site.toml").write_text(tomli_w.dumps(site), encoding="utf-8")
        arguments = ["simulate", str(path), "--json", "--only", "json", "-o", str(Path(folder) / "out")]
        energy = json.loads(CliRunner().invoke(roofplan, arguments, catch_exceptions=False).stdout)["energy"]
    shade = sum(loss["percent"] for loss in energy["losses"] if loss["name"] == "shade") / 100
    return energy["plane_kwh_m2"] * (1 - shade * rows), energy["kwh_per_kwp"]


def main(files: list[Path]) -> int:
    print("| Weather | Facing | kWh/m² | PVWatts | Difference | kWh/kWp | PVWatts | Difference ", end="")
    print("| Rows: kWh/m² | Rows: kWh/kWp |\n|---|---|" + "--:|" * 8)
    is_close = True
    for path in files:
        for name, azimuth in FACINGS.items():
            try:
                their_sun, their_ac = pvwatts(path, azimuth, rows=False)
            except Exception:  # PySAM raises nothing narrower
                print(f"PVWatts cannot read {path.name}.", file=sys.stderr)
                break
            sun, ac = simulate(path, azimuth, rows=False)
            in_rows = zip(simulate(path, azimuth, rows=True), pvwatts(path, azimuth, rows=True), strict=True)
            cells = [path.name, name, f"{sun:,.0f}", f"{their_sun:,.0f}", f"{sun / their_sun - 1:+.2%}"]
            cells += [f"{ac:,.0f}", f"{their_ac:,.0f}", f"{ac / their_ac - 1:+.1%}"]
            print(f"| {' | '.join([*cells, *(f'{ours / theirs - 1:+.1%}' for ours, theirs in in_rows)])} |")
            is_close &= abs(sun / their_sun - 1) <= 0.02 and abs(ac / their_ac - 1) <= 0.03
    return 0 if is_close else 1


if __name__ == "__main__":
    sys.exit(main([*PVLIB_FILES, *map(Path, sys.argv[1:])]))
