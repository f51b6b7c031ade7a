"""Files that the user hands to the page. They are kept beside the site file, and never replace another."""

import filecmp
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import IO, Literal, NamedTuple

from roofplan.site.errors import InputError
from roofplan.writers.folder import file_name

MAX_UPLOAD_BYTES = 200_000_000
PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".webp", ".bmp")
UploadKind = Literal["picture", "weather", "meter"]

_ENDINGS: dict[UploadKind, tuple[str, ...]] = {
    "picture": PICTURE_ENDINGS,
    "weather": (".epw", ".csv", ".tm2", ".json", ".xlsx", ".txt"),
    "meter": (".csv", ".xlsx", ".xml", ".zip", ".txt"),
}
_SIDECAR = re.compile(r"\.(aux\.xml|prj|wld|(pg|jg|tf|bp|wp|png|jpe?g|tiff?|bmp|webp)w)$")


class Upload(NamedTuple):
    name: str
    data: IO[bytes]


def keep_uploads(kind: UploadKind, uploads: Sequence[Upload], folder: Path, check: Callable[[Path], object]) -> Path:
    """One file, with a picture's world file and the like. Nothing is kept if `check` raises."""
    names = [PureWindowsPath(upload.name).name.lower() for upload in uploads]  # which parts paths at both slashes
    endings = [_ending(kind, name) for name in names]
    main = [index for index, ending in enumerate(endings) if ending in _ENDINGS[kind]]
    if len(main) != 1 or len(set(endings)) < len(endings):
        also = ", with its world file if it has one" if kind == "picture" else ""
        raise InputError(", ".join(names) or kind, f"this is not one {kind} file.", f"Choose one{also}.")
    ending = endings[main[0]]
    stem = file_name(names[main[0]].removesuffix(ending))
    endings = [ending + each if each == ".aux.xml" else each for each in endings]
    with _scratch_in(folder) as scratch:
        for upload, each in zip(uploads, endings, strict=True):
            with (scratch / f"{stem}{each}").open("wb") as file:
                shutil.copyfileobj(upload.data, file)
        try:
            check(scratch / f"{stem}{ending}")
        except InputError as error:
            raise InputError(Path(error.place).name, error.cause, error.remedy) from None
        free = _free_stem(stem, endings, scratch, folder)
        for each in endings:
            if not (folder / f"{free}{each}").exists():
                (scratch / f"{stem}{each}").rename(folder / f"{free}{each}")
    return folder / f"{free}{ending}"


def _ending(kind: UploadKind, name: str) -> str:
    if kind == "picture" and (sidecar := _SIDECAR.search(name)):
        return sidecar[0]
    if (ending := Path(name).suffix) in _ENDINGS[kind]:
        return ending
    remedy = "Export the page as PNG, or take a screenshot." if kind == "picture" and ending == ".pdf" else ""
    raise InputError(name, f"this is no {kind} file.", remedy or f"Choose one of {', '.join(_ENDINGS[kind])}.")


def _free_stem(stem: str, endings: list[str], scratch: Path, folder: Path) -> str:
    """Its files are the same as these, or not there. Another picture's world file must not come to place this one."""

    def is_free(candidate: str) -> bool:
        present = {
            path.name.lower(): path for path in folder.iterdir() if path.name.lower().startswith(f"{candidate}.")
        }
        for name, path in present.items():
            ending = name.removeprefix(candidate)
            if ending in endings and not filecmp.cmp(path, scratch / f"{stem}{ending}", shallow=False):
                return False
        is_there = any(f"{candidate}{ending}" in present for ending in endings)
        return is_there or not any(_SIDECAR.search(name) for name in present)

    return next(filter(is_free, (f"{stem}-{number}" if number > 1 else stem for number in count(1))))


@contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as scratch:
            yield Path(scratch)
    except OSError as error:
        cause = f"the file cannot be kept there ({error.strerror or error})."
        raise InputError(folder, cause, "Free some space, or check the folder's permissions.") from None
