"""A picture of the place, put together from map tiles. They come only from the address that the user gave."""

import math
from dataclasses import dataclass
from io import BytesIO
from itertools import product
from urllib.parse import urlsplit

import requests
from PIL import Image
from pyproj import CRS

from roofplan import __version__
from roofplan.editor.uploads import Upload
from roofplan.site.errors import InputError

_TILES_ACROSS = 5
_WEB_MERCATOR = "EPSG:3857"
_HALF_WORLD_M = math.pi * 6_378_137  # in Web Mercator
_HIGHEST_LATITUDE = 85
_MAX_TILE_BYTES = 5_000_000
_MAX_TILE_PX = 1024
_TIMEOUT_S = 15


@dataclass(frozen=True)
class TileServer:
    address: str
    """With {z}, {x} and {y}, as XYZ tiles are numbered."""

    def __post_init__(self) -> None:
        is_web = self.address.startswith(("http://", "https://")) and "{" not in urlsplit(self.address).netloc
        if not (is_web and all(f"{{{axis}}}" in self.address for axis in "zxy")):
            remedy = "Write it as in https://tiles.example.org/{z}/{x}/{y}.jpg."
            raise InputError("--tiles", "this is not the address of map tiles.", remedy)

    @property
    def host(self) -> str:
        """The rest of the address may hold a key, and is never shown or saved."""
        return urlsplit(self.address).hostname or ""

    def picture(self, latitude: float, longitude: float, zoom: int) -> list[Upload]:
        """A JPEG of the tiles round a place, with its world file and coordinate system."""
        if abs(latitude) > _HIGHEST_LATITUDE:
            raise InputError(self.host, f"map tiles end at {_HIGHEST_LATITUDE}° of latitude.", "Use a picture.")
        across = 2**zoom
        left = int((longitude + 180) / 360 * across) - _TILES_ACROSS // 2
        top = int((1 - math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2 * across) - _TILES_ACROSS // 2
        with requests.Session() as session:
            tiles = {
                (column, row): self._tile(session, zoom, (left + column) % across, top + row)
                for column, row in product(range(_TILES_ACROSS), repeat=2)
            }
        side_px = tiles[0, 0].width
        whole = Image.new("RGB", (side_px * _TILES_ACROSS,) * 2)
        for (column, row), tile in tiles.items():
            whole.paste(tile.resize((side_px, side_px)), (column * side_px, row * side_px))
        jpeg = BytesIO()
        whole.save(jpeg, "JPEG", quality=92)
        pixel_m = 2 * _HALF_WORLD_M / across / side_px
        first_x = (left * side_px + 0.5) * pixel_m - _HALF_WORLD_M
        first_y = _HALF_WORLD_M - (top * side_px + 0.5) * pixel_m
        world = "".join(f"{number!r}\n" for number in (pixel_m, 0, 0, -pixel_m, first_x, first_y))
        system = CRS(_WEB_MERCATOR).to_wkt("WKT1_GDAL")
        files = {"map.jpg": jpeg.getvalue(), "map.jgw": world.encode(), "map.prj": system.encode()}
        return [Upload(name, BytesIO(data)) for name, data in files.items()]

    def _tile(self, session: requests.Session, zoom: int, x: int, y: int) -> Image.Image:
        address = self.address.replace("{z}", str(zoom)).replace("{x}", str(x)).replace("{y}", str(y))
        headers = {"User-Agent": f"roofplan/{__version__}"}
        try:
            # A redirect would lead to an address that the user did not give.
            with session.get(address, headers=headers, timeout=_TIMEOUT_S, allow_redirects=False, stream=True) as reply:
                data = _body(reply)
        except requests.RequestException as error:
            cause = f"the tiles cannot be fetched ({type(error).__name__})."
            raise InputError(self.host, cause, "Check the address and the network.") from None
        if reply.status_code != requests.codes.ok:
            cause = f"it answered {reply.status_code} for a tile at zoom {zoom}."
            raise InputError(self.host, cause, "Try a lower zoom, and check the address. Redirects are not followed.")
        try:
            with Image.open(BytesIO(data), formats=("PNG", "JPEG", "WEBP")) as tile:
                if max(tile.size) <= _MAX_TILE_PX:
                    return tile.convert("RGB")
        except (OSError, ValueError, Image.DecompressionBombError):
            pass
        raise InputError(self.host, "its answer is not a picture of a tile.", "Give the address of raster tiles.")


def _body(reply: requests.Response) -> bytes:
    """Cut short past the limit, which makes it no picture."""
    data = b""
    for chunk in reply.iter_content(1 << 16):
        data += chunk
        if len(data) > _MAX_TILE_BYTES:
            break
    return data
