import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from roofplan.energy import first_run
from roofplan.energy.dispatch import kernel, stateless
from roofplan.energy.dispatch.kernel import DispatchRules, Series, run_hours
from roofplan.energy.dispatch.years import NO_ORDERS, PlantSizes, meter_years, run_years, trace_year
from roofplan.energy.pv.series_kernel import add_string
from roofplan.energy.shade.kernel import _cast
from roofplan.plan import make_plan
from roofplan.steps.hours import compiled_models
from tests.support import make_site, rectangle

SITE = {"roof": [{"outline": rectangle(8, 8), "parapet": 0.5}], "weather": {"monthly_ghi": 5}, "load": {"daily_kwh": 5}}


def test_what_is_compiled_ahead_is_what_a_plan_uses():
    site = make_site(**SITE, system={"kind": "off-grid"}, simulation={"years": 1})
    make_plan(site)
    before = [set(each.signatures) for each in (_cast, add_string, run_hours)]
    first_run.compile_shade()
    first_run.compile_strings()
    first_run.compile_dispatch()
    assert [set(each.signatures) for each in (_cast, add_string, run_hours)] == before
    assert compiled_models(site) == ["shade", "dispatch"]
    assert compiled_models(make_site(**SITE, system={"kind": "grid-tied"})) == ["shade"]


@pytest.mark.parametrize("is_cached", [False, True])
def test_only_a_first_run_is_told_of_the_wait_and_it_leaves_no_process_behind(tmp_path, monkeypatch, is_cached):
    cold = SimpleNamespace(signatures=[], stats=SimpleNamespace(cache_path=tmp_path), py_func=run_hours.py_func)
    monkeypatch.setattr(first_run, "_kernel", lambda model: cold)
    monkeypatch.setattr(first_run.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(first_run, "parent_process", lambda: None)
    if is_cached:
        (tmp_path / f"kernel.run_hours-1.py3{sys.version_info.minor}.nbi").touch()
    said = []
    with pytest.raises(KeyboardInterrupt), first_run.compiling_ahead(lambda step, *_: said.append(step), ["dispatch"]):
        started = list(first_run._compilers.values())
        raise KeyboardInterrupt
    assert [step[:9] for step in said] == ([] if is_cached else ["First run"])
    assert [process.poll() is not None for process in started] == ([] if is_cached else [True])


def test_a_wait_is_used_to_load_libraries_but_never_drawn_out_by_them(monkeypatch):
    loaded = []
    compiler = SimpleNamespace(poll=lambda: 0 if len(loaded) == 2 else None, wait=lambda _: loaded.append("waited"))
    monkeypatch.setattr(first_run, "_compilers", {"dispatch": compiler})
    monkeypatch.setattr(first_run, "_needed_later", [])
    monkeypatch.setattr(first_run, "import_module", loaded.append)
    first_run.load_while_waiting("abc")
    first_run.wait_for("dispatch")
    assert loaded == ["a", "b", "waited"]


def test_the_compiling_process_ends_well():
    assert subprocess.run([sys.executable, "-m", first_run.__name__, "shade"]).returncode == 0


def hours_of(chance, *, drain=0):
    def some(most):
        return chance.uniform(0, most, 400) * (chance.random(400) < 0.7)

    return Series(some(4), some(2), some(1), some(1), some(drain), some(1), can_buy=some(5), can_sell=some(3))


@pytest.fixture
def uncompiled(monkeypatch):
    """The names of the calls that would have had the kernel compiled."""
    calls = []

    def spy(*arguments):
        calls.append("run_hours")
        run_hours(*arguments)

    spy.signatures = []
    monkeypatch.setattr(kernel, "run_hours", spy)
    return calls


@pytest.mark.parametrize("seed", range(8))
def test_hours_worked_at_once_are_those_of_the_kernel_to_the_last_bit(seed, uncompiled, monkeypatch):
    chance = np.random.default_rng(seed)
    series = hours_of(chance)
    rules = DispatchRules(seed % 2, seed // 2 % 2, 0.9, pv_reserve=0.2, wind_reserve=0.4, backup_reserve=0.3)
    sizes = PlantSizes(pv=chance.uniform(2, 12, 3), pv_limit=7, wind=2, converter=chance.uniform(1, 6, 3))

    def results():
        totals, metered = meter_years(series, rules, sizes, NO_ORDERS)
        flows = run_years(series, rules, sizes), trace_year(series, rules, sizes), totals
        return [metered.tolist(), *(np.asarray(value).tolist() for each in flows for value in vars(each).values())]

    at_once = results()
    assert not uncompiled
    monkeypatch.setattr(stateless, "_MOST_DESIGNS", 0)
    assert at_once == results() and uncompiled


@pytest.mark.parametrize(("sizes", "drain"), [({"usable_kwh": 1}, 0), ({"generator": 1}, 0), ({}, 1)])
def test_whatever_remembers_the_hour_before_needs_the_kernel(sizes, drain, uncompiled):
    run_years(hours_of(np.random.default_rng(0), drain=drain), DispatchRules(), PlantSizes(pv=1, **sizes))
    assert uncompiled
