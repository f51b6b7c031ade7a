import openpyxl
import pytest

from roofplan.readers.table import heading_words, parse_number, read_table
from roofplan.site.errors import InputError


def table_of(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    return read_table(tmp_path / "t.csv")


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", None, 1234.5), ("1.234,5", None, 1234.5), ("1 234,5", None, 1234.5), ("1'234.5", None, 1234.5),
        ("12,34,567", None, 1234567), ("0,125", None, 0.125), ("1,234", ",", 1.234), ("1,234", ".", 1234),
        ("1.234", ",", 1234), ("−2,5", ".", -2.5), ("1.5E+03", None, 1500), (".5", None, 0.5),
    ],
)  # fmt: skip
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("text", ["1,234", "1.234", "", "nan", "inf", "1e999", "1_000", "1,2,3", "1.2.3", "4-6", "1 2"])
def test_what_is_not_plainly_a_number_is_refused(text):
    with pytest.raises(ValueError, match=r"\w"):
        parse_number(text, None)


@pytest.mark.parametrize(
    "text",
    [
        'a,b\n"1,5",2\n',
        "a\tb\n1,5\t2",
        "a|b\n1,5|2\n",
        "sep=;\na;b\n1,5;2\n",
        "Loads, school\nJune, 2024\n;\n\n a ; b\n1,5;2\n",
    ],
)
def test_the_separator_is_found(tmp_path, text):
    assert [row.cells for row in table_of(tmp_path, text).rows[-2:]] == [("a", "b"), ("1,5", "2")]


def test_other_cells_settle_the_decimal_mark(tmp_path):
    table = table_of(tmp_path, "a;b\n1;2\n")
    assert table.decimal_mark(["1,234", "1 000,5"]) == ","
    assert table.decimal_mark(["1,234"]) is None
    assert table.decimal_mark(["1,5", "2.5"]) is None


def test_a_cell_may_hold_a_line_break(tmp_path):
    rows = table_of(tmp_path, 'a,"Power\n(W)"\n1,2\n').rows
    assert [(row.line, row.cells) for row in rows] == [(1, ("a", "Power\n(W)")), (3, ("1", "2"))]


@pytest.mark.parametrize("text", ['a,b,c\n"fan,1,2\nlamp,3,4', 'a,b,c\n"fan,1,2\ntv 32",3,4\nlamp,5,6\n'])
def test_an_unclosed_quotation_mark_does_not_swallow_rows(tmp_path, text):
    with pytest.raises(InputError, match="line 2: a quotation mark"):
        table_of(tmp_path, text)


def test_a_workbook_gives_its_first_sheet_of_numbers(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    book.create_sheet().append(["fan", 1.234])
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx")
    assert table.number(table.rows[0], 1, None) == 1.234


@pytest.mark.parametrize(
    ("data", "said"), [(b"\xd0\xcf\x11\xe0 old", "old or locked"), (b"PK\x03\x04cut", "cannot be")]
)
def test_unreadable_workbooks_are_named(tmp_path, data, said):
    (tmp_path / "t.xlsx").write_bytes(data)
    with pytest.raises(InputError, match=said):
        read_table(tmp_path / "t.xlsx")


def test_heading_words():
    assert heading_words("Durée_(h/jour)") == {"duree", "h", "jour"}
    assert heading_words("RatedPowerkW") == {"rated", "power", "kw"}
    assert heading_words("Usage_kWh") == {"usage", "kwh"}
    assert heading_words("kW·h, k Wh, Kilowatt-hours") == {"kwh"}
    assert heading_words("Watts; kW (Hourly)") == {"w", "kw", "hourly"}
