"""The site's picture on the page, even before it has a scale or the site has a roof."""

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

import numpy as np

from roofplan.editor.draft import Draft
from roofplan.readers.pictures import picture_image, place_picture, read_picture
from roofplan.readers.validation import validate
from roofplan.site.frame import Floats
from roofplan.site.picture import PlacedPicture
from roofplan.site.tables.roofs.background import Background

LONGEST_SENT_PX = 3000
_CHECKED_PX = 64
_UNSCALED_WIDTH_M = 40


@dataclass(frozen=True, eq=False)
class ShownPicture:
    background: Background
    placed: PlacedPicture
    matrix: Floats
    """Three rows on the page: the step of one column, the step of one row, and the top left corner."""
    has_scale: bool
    """If not, its size on the page is a stand-in."""

    @property
    def places_itself(self) -> bool:
        return self.has_scale and self.background.pixel_size is None

    @property
    def pixel_size(self) -> float:
        return float(np.hypot(*self.matrix[0]))

    @property
    def top_left(self) -> list[float]:
        return list(self.matrix[2].tolist())

    @property
    def middle(self) -> list[float]:
        return list((np.array([self.placed.width_px / 2, self.placed.height_px / 2, 1]) @ self.matrix).tolist())


def shown_picture(draft: Draft) -> ShownPicture:
    background = validate(Background, draft.tables["background"], f"{draft.path}, background", folder=draft.path.parent)
    shown = background
    if background.pixel_size is None and not (file := read_picture(background.file, background.crs)).centre:
        shown = background.model_copy(update={"pixel_size": _UNSCALED_WIDTH_M / file.width_px / draft.page.unit_m})
    placed = place_picture(shown, draft.page.sketch, draft.geo)
    matrix = draft.page.from_site(np.reshape(placed.pixel_to_site, (3, 2)))
    return ShownPicture(background, placed, matrix, has_scale=shown is background)


def check_picture(path: Path) -> None:
    """Damage may show only when its pixels are read."""
    read_picture(path)
    picture_image(path, longest_px=_CHECKED_PX)


def as_jpeg(path: Path, window: tuple[int, int, int, int] | None) -> bytes:
    """The whole picture, or a part of a large one in more detail. A browser shows no TIFF."""
    image = picture_image(path, longest_px=LONGEST_SENT_PX, window=window)
    data = BytesIO()
    image.save(data, "JPEG", quality=92, subsampling=0)
    return data.getvalue()
