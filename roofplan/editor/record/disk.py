"""The site file on the disk, and beside it the work that is not yet saved."""

import json
import os
import secrets
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path

from roofplan.readers.text import decode, is_unicode, read_bytes
from roofplan.site.errors import InputError
from roofplan.site.limits import MAX_TEXT_BYTES


class ChangedOnDisk(Exception):
    """The file is no longer the one that the edits were made to."""


@dataclass(frozen=True)
class UnsavedWork:
    base: str | None
    """The file's text when the work was done, or None if there was no file."""
    text: str
    time: float


class SiteOnDisk:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._unsaved = path.with_name(f".{path.name}.unsaved")

    def read(self) -> str | None:
        """None if there is no file."""
        if not self.path.exists():
            return None
        return decode(self._bytes(), self.path)

    def replace(self, base: str | None, text: str) -> None:
        """Write `text`, all or nothing, if the file still holds `base`. Its line ends and permissions are kept."""
        old = self._bytes() if self.path.exists() else b""
        target = self.path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(self.path, "the file is read-only.", "Allow it to be written, then save again.")
        scratch = _written_beside(target, text.replace("\n", "\r\n") if b"\r\n" in old else text)
        try:
            if self.read() != base:
                raise ChangedOnDisk
            if not is_unicode(old):  # its letters were a guess, which UTF-8 would make final
                shutil.copyfile(target, self._free_name("original"))
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        except OSError as error:
            raise _unwritable(self.path, error) from None
        finally:
            scratch.unlink(missing_ok=True)

    def save_copy(self, text: str) -> Path:
        copy = self._free_name("edited")
        SiteOnDisk(copy).replace(None, text)
        return copy

    def keep_unsaved(self, work: UnsavedWork) -> None:
        scratch = _written_beside(self._unsaved, json.dumps(asdict(work)))
        try:
            scratch.replace(self._unsaved)
        except OSError as error:
            scratch.unlink(missing_ok=True)
            raise _unwritable(self._unsaved, error) from None

    def unsaved(self) -> UnsavedWork | None:
        with suppress(OSError, ValueError, TypeError):
            work = UnsavedWork(**json.loads(self._unsaved.read_bytes()))
            if isinstance(work.text, str) and isinstance(work.base, str | None):
                return work
        return None

    def forget_unsaved(self) -> None:
        with suppress(OSError):
            self._unsaved.unlink()

    def _free_name(self, word: str) -> Path:
        names = (self.path.with_stem(f"{self.path.stem}-{word}{number or ''}") for number in count())
        return next(name for name in names if not name.exists())

    def _bytes(self) -> bytes:
        is_empty = self.path.is_file() and not self.path.stat().st_size
        return b"" if is_empty else read_bytes(self.path, limit=MAX_TEXT_BYTES)


def _written_beside(path: Path, text: str) -> Path:
    """A scratch file that is safely on the disk."""
    scratch = path.with_name(f".writing-{secrets.token_hex(6)}")  # tempfile's are readable by their owner alone
    try:
        with scratch.open("xb") as file:
            file.write(text.encode())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        with suppress(OSError):
            scratch.unlink()
        raise _unwritable(path, error) from None
    return scratch


def _unwritable(path: Path, error: OSError) -> InputError:
    cause = f"the file cannot be written ({error.strerror or error})."
    return InputError(path, cause, "Free some space, or check the folder's permissions.")
