import codecs

import pytest

from roofplan.readers.text import check_file, decode, read_chunks, read_head, read_text
from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    written,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = written(tmp_path / "a.txt", f"name = Café 20 m² €{line_end}x = 1{line_end}", encoding)
    assert read_text(path) == "name = Café 20 m² €\nx = 1\n"
    assert "".join(read_chunks(path)).splitlines() == ["name = Café 20 m² €", "x = 1"]
    assert read_head(path).startswith("name = Caf")


def test_a_cyrillic_code_page_is_detected():
    text = "name = Солнечная электростанция на крыше школы\nnote = Модули установлены на южном скате здания\n"
    assert decode(text.encode("cp1251"), "a") == text


def test_one_stray_byte_does_not_spoil_utf_8():
    assert decode("Café Süd ".encode() + b"20\xb0", "a") == "Café Süd 20°"


def test_a_dos_end_mark_and_a_doubled_byte_order_mark_are_dropped():
    assert decode(codecs.BOM_UTF8 * 2 + b"x = 1\n\x1a", "a") == "x = 1\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [("x = 1".encode("utf-16")[:-1], "cut short"), (b"\x89PNG\r\n\x1a\n\0 picture", "not a text file")],
)
def test_bytes_that_are_not_text(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "a")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rof.dxf", "Did you mean 'roof.dxf'"),
        ("empty", "is empty"),
        (".", "not a file"),
        ("roof.dxf", "limit"),
        ("x" * 999, "cannot be opened"),
    ],
    ids=lambda value: value[:12],
)
def test_files_that_cannot_be_read(tmp_path, name, message):
    written(tmp_path / "roof.dxf", "0123456789")
    written(tmp_path / "empty", "")
    with pytest.raises(InputError, match=message):
        check_file(tmp_path / name, limit=9)


def test_a_code_page_that_shows_only_far_into_the_file():
    text = "0,0\n" * 60_000 + "屋根の温度、気温と風速"
    assert decode(text.encode("cp932"), "here") == text
