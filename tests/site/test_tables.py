from roofplan.readers.advice.fields import keys_under
from roofplan.site.model import Site
from roofplan.site.tables.sizing import SizingSettings


def test_a_table_that_is_left_out_is_the_same_as_an_empty_one():
    tables = {key.table for _, key in keys_under(Site) if key.table and key.field.default is not None}
    optional = [table for table in tables if not any(field.is_required() for field in table.model_fields.values())]
    compared = 0
    for table in optional:
        try:
            empty = table()
        except ValueError:  # a shape needs an outline or a circle
            continue
        assert table.left_out() == empty, table
        compared += 1
    assert compared > 12


def test_a_key_given_at_its_default_is_not_changed():
    default = SizingSettings().autonomy_days
    assert SizingSettings(autonomy_days=default).changed_keys() == set()
    assert SizingSettings(autonomy_days=9).changed_keys() == {"autonomy_days"}
