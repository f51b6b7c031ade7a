"""The one place where bytes are read and decoded."""

import codecs
import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path

from roofplan.site.errors import InputError, did_you_mean
from roofplan.site.limits import MAX_FILE_BYTES, MAX_TEXT_BYTES

_BLOCK_BYTES = 1 << 18
_HEAD_BYTES = 1 << 14
_STRAY = re.compile("[\udc80-\udcff]")
_WINDOWS_PAGES = (*(f"cp{number}" for number in range(1250, 1259)), "cp874", "cp932", "cp949", "cp950", "gb18030")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_file(path: Path, *, limit: int = MAX_FILE_BYTES) -> None:
    """Refuse a path that is missing, not a plain file, empty or larger than `limit` bytes."""
    try:
        if not path.exists():
            siblings = [p.name for p in path.parent.glob(f"*{path.suffix}")] if path.parent.is_dir() else []
            # A loose match would offer another job's file.
            hint = did_you_mean(path.name, get_close_matches(path.name, siblings, cutoff=0.8))
            raise InputError(path, "there is no such file.", hint if hint.startswith("Did") else "Check the path.")
        if not path.is_file():
            raise InputError(path, "this is not a file.", "Give the path of a file.")
        size = path.stat().st_size
    except (OSError, ValueError) as error:
        raise InputError(path, f"the file cannot be opened ({error}).", "Check the path.") from None
    if size == 0:
        raise InputError(path, "the file is empty.", "Save or export it again.")
    if size > limit:
        raise InputError(path, f"the file has {size / 1e6:,.0f} MB; the limit is {limit / 1e6:,.0f}.", "Split it.")


def read_bytes(path: Path, *, limit: int = MAX_FILE_BYTES) -> bytes:
    check_file(path, limit=limit)
    try:
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from None


def read_text(path: Path, *, limit: int = MAX_TEXT_BYTES) -> str:
    return decode(read_bytes(path, limit=limit), path)


def read_head(path: Path) -> str:
    """The start of any file, less its byte-order mark and zero bytes: enough to tell its format."""
    head = next(_blocks(path))[:_HEAD_BYTES]
    mark = next((mark for mark, _ in _MARKS if head.startswith(mark)), b"")
    return head.removeprefix(mark).replace(b"\0", b"").decode("latin-1")


def read_chunks(path: Path, *, limit: int = MAX_FILE_BYTES) -> Iterator[str]:
    """The text of a file in pieces. UTF-8 is never held whole, and keeps its line ends."""
    if not _is_utf8(path, limit):
        yield read_text(path, limit=MAX_FILE_BYTES)
        return
    yield from codecs.iterdecode(_blocks(path, limit), "utf-8-sig")


def _is_utf8(path: Path, limit: int) -> bool:
    try:
        return not any("\0" in text for text in codecs.iterdecode(_blocks(path, limit), "utf-8"))
    except UnicodeDecodeError:
        return False


def _blocks(path: Path, limit: int = MAX_FILE_BYTES) -> Iterator[bytes]:
    check_file(path, limit=limit)
    try:
        with path.open("rb") as file:
            while block := file.read(_BLOCK_BYTES):
                yield block
    except OSError as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: OSError) -> InputError:
    return InputError(path, f"the file cannot be read ({error.strerror}).", "Check its permissions.")


def decode(data: bytes, place: object) -> str:
    """Text with \\n line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page."""
    encoding = _encoding_of(data)
    try:
        text = data.decode(encoding) if encoding else _with_stray_bytes(data) or data.decode(_code_page(data))
    except UnicodeDecodeError as error:
        cause = f"byte {error.start} is not valid {encoding}; the file may be cut short."
        raise InputError(place, cause, "Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError(place, "this is not a text file.", "Check that it is the right file, saved as plain text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def is_unicode(data: bytes) -> bool:
    """If not, `decode` guesses its code page."""
    return _encoding_of(data) is not None


def _encoding_of(data: bytes) -> str | None:
    """The Unicode encoding, if it is one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8" if _decodes(data, "utf-8") else None


def _code_page(data: bytes) -> str:
    # In Western text accents stand among plain letters; a detector misjudges such sparse evidence.
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[max(first.start() - 20, 0) if first else 0 :][:200_000]
    high = bytes(byte >= 0x80 for byte in sample)
    if b"\1\1\1" not in high and not set(data) & {0x81, 0x8D, 0x8F, 0x90, 0x9D}:
        return "cp1252"
    from charset_normalizer import from_bytes

    # The detector is shown only the words in doubt, and asked only about the code pages that Windows saves in.
    words = b" ".join(re.findall(rb"[A-Za-z]{0,20}(?:[\x80-\xff][@-~]{0,20})+", sample))
    fitting = [page for page in _WINDOWS_PAGES if _decodes(data, page)]
    best = from_bytes(words, cp_isolation=fitting).best() if fitting else None
    return best.encoding if best and _decodes(data, best.encoding) else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _with_stray_bytes(data: bytes) -> str | None:
    """UTF-8 into which a few Western bytes have been pasted, or None if it is not that."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if len(text) - len(text.encode("ascii", errors="ignore")) - strays < 4 * strays - 3:
        return None
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)
