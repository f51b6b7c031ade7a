import subprocess
import sys

import pytest
import tomli_w

from roofplan.cli.actions import layout
from roofplan.steps.duration import duration_of
from tests.support import ROOT, SITES, make_site, rectangle


def town(houses, **layout):
    roof = {"shape": "hip", "slope": 30, "height": 5}
    roofs = [roof | {"outline": rectangle(12, 9, 20 * (n % 30), 20 * (n // 30))} for n in range(houses)]
    return {"location": {"latitude": 47}, "layout": layout, "roof": roofs}


@pytest.mark.parametrize(
    ("tables", "kinds", "remedy"),
    [
        (town(900, max_shade=0.05), (), "leave out max_shade"),
        (town(900, orientation="mixed"), (), "--orientation best"),
        (town(900, modules=1_000_000), (), "fewer modules"),
        ({"roof": [{"outline": rectangle(3000, 3000)}]}, ("dxf", "pdf"), "--only json"),
    ],
)
def test_the_remedy_is_for_what_takes_longest(tables, kinds, remedy):
    (finding,) = duration_of(make_site(**tables), kinds=kinds).findings
    assert remedy in finding.remedy


def test_a_target_that_small_planes_cannot_hold_is_warned_of():
    # Each has 6.25 m², but inside its setbacks there is 1.5 × 1.5 m, where no module fits.
    roofs = [{"outline": rectangle(2.5, 2.5, 3 * (n % 30), 3 * (n // 30))} for n in range(600)]
    (finding,) = duration_of(make_site(roof=roofs, layout={"modules": 300})).findings
    assert "fewer modules" in finding.remedy


def test_a_street_and_a_small_array_on_a_vast_roof_are_not_warned_of():
    assert not duration_of(make_site(**town(100)), is_wired=True, kinds=("dxf", "pdf")).findings
    vast = make_site(roof=[{"outline": rectangle(2000, 2000)}], layout={"modules": 500})
    assert not duration_of(vast, is_wired=True, kinds=("dxf", "pdf")).findings


def test_the_warning_comes_before_the_work(run, tmp_path, monkeypatch):
    def interrupted(*args, **kwargs):
        raise KeyboardInterrupt

    monkeypatch.setattr(layout, "run", interrupted)
    (tmp_path / "town.toml").write_text(tomli_w.dumps(town(900, max_shade=0.05)))
    result = run("layout", "town.toml")
    assert result.exit_code == 130
    assert "warning: With about 3,600 roof planes" in result.stderr


def test_checking_a_footprint_loads_only_what_it_uses():
    command = ["-X", "importtime", "-m", "roofplan", "check", SITES / "street.geojson", "--feature", "school"]
    imports = subprocess.run([sys.executable, *command], cwd=ROOT, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    unwanted = {"roofplan.costing", "roofplan.readers.loads", "roofplan.readers.weather", "scipy", "pvlib", "ezdxf"}
    assert "roofplan.layout" in loaded and not loaded & unwanted
