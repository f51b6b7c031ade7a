import pytest

from roofplan.electrical.lengths import buildable
from roofplan.sizing.system import size_system
from tests.electrical.systems import INVERTER, MODULE
from tests.support import make_site


def built(modules, **tables):
    site = make_site(electrical={"min_temperature": -10}, **tables)
    return buildable(site, size_system(site, placed=modules))


def test_a_count_is_raised_to_whole_strings_that_charge_when_hot():
    # Two generic modules give 2 × 32.3 × 0.82 = 53 V hot, short of 57.6 V.
    assert built(4, battery={}, load={"daily_kwh": 5}, sizing={"sun_hours": 5}) == (6, 3)


@pytest.mark.parametrize(("modules", "count"), [(5, 20), (22, 22), (30, 40)])
def test_a_count_is_raised_past_the_gaps_in_a_narrow_window(modules, count):
    # 20 to 24 in a string: 530 V takes 20 at 27.33 V.
    assert built(modules, module=MODULE, inverter=INVERTER | {"mppt_min": 530}) == (count, 20)


def test_without_ratings_the_sizing_stands():
    assert built(7, module={"power": 500}) == (7, None)
