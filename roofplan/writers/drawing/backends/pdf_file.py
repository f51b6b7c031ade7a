"""The objects of a PDF file, and its embedded fonts, after ISO 32000-1."""

import re
import unicodedata
import zlib
from typing import BinaryIO, NamedTuple

import numpy as np

from roofplan.writers.drawing.backends.typeface import Typeface
from roofplan.writers.drawing.lettering import CAPITAL_EMS

_MOST_CODES_IN_A_LIST = 100
_RIGHT_TO_LEFT = ("R", "AL", "AN")


class PdfFile:
    """Objects are written as they come. One that others name before it is made has its number reserved."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._offsets: list[int] = []
        file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> str:
        self._offsets.append(0)
        return f"{len(self._offsets)} 0 R"

    def add(self, entries: str, stream: bytes | None = None, *, reserved: str = "", is_jpeg: bool = False) -> str:
        """Write a dictionary or a stream, and return a reference to it."""
        reference = reserved or self.reserve()
        number = int(reference.split()[0])
        self._offsets[number - 1] = self._file.tell()
        data = b""
        if stream is not None:
            packed = stream if is_jpeg else zlib.compress(stream, 4)
            entries += f" /Filter /{'DCT' if is_jpeg else 'Flate'}Decode /Length {len(packed)}"
            data = b"stream\n%b\nendstream\n" % packed
        self._file.write(b"%d 0 obj\n<< %b >>\n%bendobj\n" % (number, entries.encode("ascii"), data))
        return reference

    def add_jpeg(self, jpeg: bytes, width: int, height: int) -> str:
        entries = f"/Type /XObject /Subtype /Image /Width {width} /Height {height} /ColorSpace /DeviceRGB"
        return self.add(f"{entries} /BitsPerComponent 8 /Interpolate true", jpeg, is_jpeg=True)

    def finish(self, pages: str, about: dict[str, str]) -> None:
        root = self.add(f"/Type /Catalog /Pages {pages}")
        info = self.add(" ".join(f"/{key} <feff{_utf16(text)}>" for key, text in about.items()))
        size = len(self._offsets) + 1
        table = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        trailer = f"trailer\n<< /Size {size} /Root {root} /Info {info} >>\nstartxref\n{self._file.tell()}\n%%EOF\n"
        self._file.write(f"xref\n0 {size}\n0000000000 65535 f \n{table}{trailer}".encode("ascii"))


class SetText(NamedTuple):
    codes: str
    """The operand of TJ."""
    ems: float
    is_plain: bool
    """Whether the font has its letters, and they simply follow one another from left to right."""


class _Letter(NamedTuple):
    code: str
    glyph: int
    advance: int
    is_plain: bool


class EmbeddedFont:
    """Gives each letter a code as it is first used, and says which letter a code is, so that text can be searched."""

    def __init__(self, face: Typeface) -> None:
        self._face = face
        self._letters: dict[str, _Letter] = {}
        self._texts: dict[str, SetText] = {}

    def set(self, text: str) -> SetText:
        if text not in self._texts:
            letters = [self._letters.get(letter) or self._add(letter) for letter in _as_seen(text)]
            codes, width, last = [], 0, 0
            for code, glyph, advance, _ in letters:
                shift = self._face.kerning.get((last, glyph), 0)
                codes.append(f">{-shift}<{code}" if shift else code)
                width += advance + shift
                last = glyph
            is_plain = text.isascii() or all(letter.is_plain for letter in letters)
            self._texts[text] = SetText(f"[<{''.join(codes)}>]", width / 1000, is_plain)
        return self._texts[text]

    def _add(self, letter: str) -> _Letter:
        glyph = self._face.glyph(letter)
        is_shaped = unicodedata.category(letter)[0] in "MC" or unicodedata.bidirectional(letter) in _RIGHT_TO_LEFT
        code = f"{len(self._letters) + 1:04x}"
        self._letters[letter] = _Letter(code, glyph, self._face.advance(glyph), bool(glyph) and not is_shaped)
        return self._letters[letter]

    def write(self, file: PdfFile) -> str:
        face = self._face
        glyphs = [letter.glyph for letter in self._letters.values()]
        program = face.subset(glyphs)
        # A subset's name starts with six capitals that tell it from other subsets.
        name = "".join(chr(ord("A") + int(digit, 16)) for digit in f"{zlib.crc32(program):08x}"[:6]) + f"+{face.name}"
        descriptor = file.add(
            f"/Type /FontDescriptor /FontName /{name} /Flags 32 /FontBBox [{' '.join(map(str, face.bounds))}] "
            f"/ItalicAngle 0 /Ascent {face.ascent} /Descent {face.descent} /CapHeight {1000 * CAPITAL_EMS:.0f} "
            f"/StemV 0 /FontFile2 {file.add(f'/Length1 {len(program)}', program)}"
        )
        widths = " ".join(str(letter.advance) for letter in self._letters.values())
        shapes = file.add(
            f"/Type /Font /Subtype /CIDFontType2 /BaseFont /{name} /FontDescriptor {descriptor} /W [1 [{widths}]] "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> "
            f"/CIDToGIDMap {file.add('', np.array([0, *glyphs], '>u2').tobytes())}"
        )
        return file.add(
            f"/Type /Font /Subtype /Type0 /BaseFont /{name} /Encoding /Identity-H /DescendantFonts [{shapes}] "
            f"/ToUnicode {file.add('', self._meanings().encode('ascii'))}"
        )

    def _meanings(self) -> str:
        pairs = [f"<{each.code}> <{_utf16(letter)}>\n" for letter, each in self._letters.items()]
        lists = (pairs[start : start + _MOST_CODES_IN_A_LIST] for start in range(0, len(pairs), _MOST_CODES_IN_A_LIST))
        return (
            "/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n"
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def\n"
            "/CMapName /Adobe-Identity-UCS def\n/CMapType 2 def\n"
            "1 begincodespacerange\n<0000> <ffff>\nendcodespacerange\n"
            + "".join(f"{len(each)} beginbfchar\n{''.join(each)}endbfchar\n" for each in lists)
            + "endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend\n"
        )


def _as_seen(text: str) -> str:
    """With each right-to-left stretch reversed: a reader takes a page's letters to stand in the order seen."""
    if text.isascii():
        return text
    kinds = "".join("R" if unicodedata.bidirectional(c) in ("R", "AL") else " " if c == " " else "." for c in text)
    for start, end in (stretch.span() for stretch in re.finditer("R( *R)*", kinds)):
        text = text[:start] + text[start:end][::-1] + text[end:]
    return text


def _utf16(text: str) -> str:
    return text.encode("utf-16-be", "replace").hex()
