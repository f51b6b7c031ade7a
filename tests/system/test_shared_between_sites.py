"""Copies of one template share their topology and the verdict on their system. What differs must get through."""

import pytest

from roofplan.plan import design_system, run
from roofplan.site.model import Location
from roofplan.topology.model import topology_of
from tests.support import make_site, rectangle


@pytest.fixture(scope="module")
def template():
    return make_site(roof=[{"outline": rectangle(20, 12)}], grid={"max_kwp": 12}, layout={"mounting": "flush"})


def copy_of(site, **tables):
    return site.model_copy(update=tables)


def with_roof(site, width, depth):
    return copy_of(site, roof=make_site(roof=[{"outline": rectangle(width, depth)}]).roof)


def errors(plan):
    return [finding.message for finding in plan.findings if finding.severity == "error"]


def test_another_roof_nearby_shares_the_topology(template):
    neighbour = copy_of(with_roof(template, 9, 6), name="next door", location=Location(latitude=40.01))
    assert topology_of(neighbour) is topology_of(template)


def test_a_colder_latitude_gets_through(template):
    sites = [template, copy_of(template, location=Location(latitude=10))]
    assert [topology_of(site).string_window(20).ratings.min_temperature for site in sites] == [-35, 0]


def test_each_count_has_the_window_of_its_own_inverter(template):
    """A small inverter is taken to track from 70 V, and one of over 25 kW from 200 V."""
    topology = topology_of(template)
    assert [topology.string_window(count).device.part.mppt_min for count in (10, 200, 10)] == [70, 200, 70]


def test_a_site_without_its_roof_has_no_string_limits(template):
    assert topology_of(template).string_limits
    assert topology_of(copy_of(template, roof=())).string_limits is None


def test_an_edited_table_gets_through(template):
    generous = copy_of(template, grid=template.grid.model_copy(update={"max_kwp": 100}))
    assert errors(run(template, "layout"))
    assert not errors(run(generous, "layout"))


def test_each_count_has_the_errors_of_its_own_whole_design(template):
    """Only the small roof is under the utility's 12 kWp."""
    sites = [with_roof(template, *size) for size in ((20, 12), (6, 5), (14, 10), (20, 12))]
    verdicts = [errors(run(site, "layout")) for site in sites]
    assert list(map(bool, verdicts)) == [True, False, True, True]
    assert verdicts == [errors(design_system(site)) for site in sites]
