"""Background pictures: what a file says of itself, where it lies, and its pixels. None of it needs a `Site`."""

from roofplan.readers.pictures.header import PictureFile, read_picture
from roofplan.readers.pictures.pixels import picture_image
from roofplan.readers.pictures.placing import place_picture

__all__ = ["PictureFile", "picture_image", "place_picture", "read_picture"]
