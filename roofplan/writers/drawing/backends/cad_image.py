"""A picture in a DXF. CAD keeps only its file's name, and looks for that beside the drawing."""

from collections.abc import Iterable
from itertools import count
from pathlib import Path

from ezdxf.document import Drawing

from roofplan.writers.drawing.marks import Raster

IMAGE_LAYER = "BACKGROUND"


def image_path(drawing: Path, inputs: Iterable[Path]) -> Path:
    """Under a name that no input has, since the outputs may go to the inputs' folder."""
    taken = {path.name.casefold() for path in inputs}
    names = (f"{drawing.stem}-background{f'-{number}' if number > 1 else ''}.jpg" for number in count(1))
    return drawing.with_name(next(name for name in names if name.casefold() not in taken))


def add_image(document: Drawing, raster: Raster, path: Path, fade: float) -> None:
    """Write its file, and put it in model space. CAD fades it towards the screen's colour or the paper's."""
    path.write_bytes(raster.jpeg)
    document.layers.add(IMAGE_LAYER)
    document.set_raster_variables(frame=0, quality=1, units="none")
    definition = document.add_image_def(path.name, raster.size_px, name=path.stem)
    (right, up), (width, height) = raster.sides, raster.size_px
    look = {"layer": IMAGE_LAYER, "fade": round(100 * fade)}
    image = document.modelspace().add_image(definition, raster.corners[0].tolist(), (1, 1), dxfattribs=look)
    image.dxf.u_pixel, image.dxf.v_pixel = (right / width).tolist(), (up / height).tolist()
