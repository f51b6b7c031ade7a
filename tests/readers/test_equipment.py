import pytest
from pytest import approx

from roofplan.readers.parts.catalogue import generic_catalogue
from roofplan.site.errors import InputError
from roofplan.site.tables.parts.module import Module
from tests.readers.outlines.samples import (
    said,
    written,
)
from tests.readers.parts.samples import OND, PAN
from tests.support import make_site, shared

CATALOGUE = """format = 1
currency = "EUR"
[[module]]
name = "Stock panel"
file = "m.pan"
price = 0.2
price_per = "w"
life = 28
[[battery]]
name = "Rack 3.5"
part = "generic-lfp-48v-100ah"
capacity = 70
"""


@pytest.fixture
def catalogue(tmp_path):
    written(tmp_path / "m.pan", PAN)
    return written(tmp_path / "parts.toml", CATALOGUE)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_pan_file(tmp_path, encoding):
    module = make_site(module={"file": str(written(tmp_path / "m.pan", PAN.replace("\n", "\r\n"), encoding))}).module
    assert (module.name, module.length, module.width, module.power) == ("Exämple M-400", 1.8, 1.1, 400)
    assert (module.voc_coefficient, module.isc_coefficient, module.power_coefficient) == (-0.0028, 0.0004, -0.0034)
    assert (module.cells, module.half_cut, module.max_system_voltage) == (54, True, 1500)


def test_the_nec_takes_the_ul_voltage_and_typed_keys_win(tmp_path):
    site = make_site(module={"file": str(written(tmp_path / "m.pan", PAN)), "power": 410}, electrical={"code": "NEC"})
    assert (site.module.max_system_voltage, site.module.power) == (1000, 410)
    assert said(site, "part-altered")


def test_an_ond_file(tmp_path):
    inverter = make_site(inverter={"file": str(written(tmp_path / "i.ond", OND))}).inverter
    assert (inverter.power, inverter.max_voltage, inverter.mppt_min, inverter.mppt_max) == (20_000, 1100, 200, 950)
    assert (inverter.inputs, inverter.max_input_current, inverter.max_strings_per_input) == (2, 30, 2)
    assert (inverter.ac_voltage, inverter.phases, inverter.efficiency, inverter.max_dc_power) == (398, 3, 0.98, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (OND, r"for \[inverter\]"),
        (PAN[:-60], "cut short"),
        (PAN.replace("Width", "Wdth"), "no Width"),
        (PAN.replace("40.00", "4o"), "not a number"),
        (bytes(range(200)), "6.40"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_bad_pan_file(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        make_site(module={"file": str(written(tmp_path / "m.pan", content))})


def test_real_pvsyst_files():
    modules = {
        "CS3U-350P": (2.0, 0.992, 350, 46.6, 9.51),
        "CS3W-440MB-AG-utf8-bom": (2.132, 1.048, 440, 48.3, 11.53),
        "ET-M772BH550GL": (2.278, 1.134, 550, 49.9, 14),
        "Vikram_Somera_VSM_72_350": (1.955, 0.991, 350, 47.4, 9.56),
    }
    for name, ratings in modules.items():
        module = make_site(module={"file": str(shared(f"data/equipment/{name}.PAN"))}).module
        assert (module.length, module.width, module.power, module.voc, module.isc) == ratings
    inverters = {
        "CPS-SCH275KTL-DO-US-800": (250e3, 1500, 500, 12, 800),
        "SMA_Central_2750": (2750e3, 1500, 875, 1, 600),
    }
    for name, ratings in inverters.items():
        one = make_site(inverter={"file": str(shared(f"data/equipment/{name}.OND"))}).inverter
        assert (one.power, one.max_voltage, one.mppt_min, one.inputs, one.ac_voltage) == ratings


@pytest.mark.parametrize("name", ["Canadian Solar Inc. CS5P-220M", "Canadian_Solar_Inc__CS5P_220M", "cs5p-220m"])
def test_a_cec_module_by_name(name):
    module = make_site(module={"part": name}).module
    assert (module.power, module.voc, module.length, module.cells) == (220, 59.4, 1.602, 96)
    assert module.voc_coefficient == approx(-0.222156 / 59.4, rel=1e-3)


def test_near_matches_are_offered_but_never_taken():
    with pytest.raises(InputError, match=r'Near matches: .*"Canadian Solar Inc\. CS6K-300MS"'):
        make_site(module={"part": "canadian cs6k 300"})


def test_the_cec_tables_vdcmax_is_no_limit():
    site = make_site(inverter={"part": "SMA America: SB5000US [240V]"})
    inverter = site.inverter
    assert (inverter.power, inverter.max_voltage, inverter.mppt_max, inverter.max_input_current) == (
        5000,
        None,
        None,
        None,
    )
    assert said(site, "cec-inverter-limits")


@pytest.mark.parametrize(
    ("name", "kind"), [("Altenergy Power System Inc.: QS1 [240V]", "micro"), ("SMA America: SB5000US [240V]", None)]
)
def test_a_cec_inverter_tested_at_one_modules_voltage_is_a_microinverter(name, kind):
    assert make_site(inverter={"part": name}).inverter.kind == kind


def test_a_catalogue_gives_ratings_prices_and_lives(catalogue):
    site = make_site(catalogue=str(catalogue), module={"part": "stock panel"}, battery={"part": "Rack 3.5"}, cost={})
    assert (site.module.power, site.module.price, site.module.life, site.cost.currency) == (400, 0.2, 28, "EUR")
    assert (site.battery.voltage, site.battery.capacity) == (51.2, 70)
    assert {path.name for path in site.origin.inputs} >= {"parts.toml", "m.pan"}
    assert make_site(catalogue=str(catalogue), module={"part": "Stock panel", "price": 90}).module.price_per == "unit"


@pytest.mark.parametrize(
    ("edit", "tables", "message"),
    [
        (("format = 1", ""), {}, "format = 1"),
        (("format = 1", "format = 2"), {}, "Upgrade"),
        (("[[battery]]", "[[batery]]"), {}, "Did you mean 'battery'"),
        (("life", "lif"), {}, r"parts\.toml, module 'Stock panel', lif"),
        (("", ""), {"cost": {"currency": "USD"}}, "prices are in EUR"),
        (("", ""), {"battery": {"part": "Rack 35"}}, 'Near matches: "Rack 3.5"'),
    ],
)
def test_catalogue_faults(catalogue, edit, tables, message):
    with pytest.raises(InputError, match=message):
        make_site(catalogue=str(written(catalogue, CATALOGUE.replace(*edit))), module={"part": "Stock panel"}, **tables)


def test_generic_parts_are_valid_consistent_and_labelled():
    for kind, parts in generic_catalogue().parts.items():
        for name in parts:
            site = make_site(**{kind: {"part": name}})
            assert name.startswith("generic-") and name in said(site, "generic-part")
            assert site.module.vmp * site.module.imp == approx(site.module.power, rel=0.005)
    default, listed = Module(), make_site(module={"part": "generic-430w"}).module
    assert (listed.area, listed.voc, listed.isc) == (default.area, default.voc, default.isc)
