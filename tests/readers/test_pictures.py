import math
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps
from pyproj import CRS

from roofplan.readers.pictures import picture_image, place_picture, read_picture
from roofplan.site.errors import InputError
from roofplan.site.frame import GeoFrame
from roofplan.site.tables.roofs.background import Background
from roofplan.site.tables.roofs.sketch import Sketch
from tests.support import ROOT, codes, make_site, rectangle, shared

RED, WHITE, BLACK = (255, 0, 0), (255, 255, 255), (0, 0, 0)
# On its central meridian, 15° E, UTM's scale is 0.9996, and its northing on the equator is 0.
UTM = "EPSG:32633"
UTM_ORIGIN = GeoFrame(15, 0)
UTM_WORLD = "0.5\n0\n0\n-0.5\n500000.25\n9.75\n"


def picture(path, world=None, **options):
    """40 × 20 pixels, black but for the red top left quarter."""
    image = Image.new("RGB", (40, 20))
    image.paste(RED, (0, 0, 20, 10))
    image.save(path, **options)
    if world:
        path.with_suffix(".wld").write_text(world, encoding="utf-8")
    return path


def geotiff(path, bands, colours=None, **profile):
    rasterio = pytest.importorskip("rasterio")
    count, height, width = bands.shape
    grid = rasterio.Affine(0.5, 0, 500_000, 0, -0.5, 10)
    with rasterio.open(path, "w", "GTiff", width, height, count, UTM, grid, bands.dtype, **profile) as raster:
        raster.write(bands)
        if colours:
            raster.write_colormap(1, colours)
    return path


def matrix(path, geo=None, sketch=None, **keys):
    return place_picture(Background(file=path, **keys), sketch or Sketch(), geo).pixel_to_site


def pixels(path, **options):
    return [tuple(pixel) for pixel in np.asarray(picture_image(path, longest_px=99, **options))[0].tolist()]


@pytest.mark.parametrize("ending", ["png", "jpg", "tif", "webp", "bmp"])
def test_a_plain_picture_needs_only_pillow(tmp_path, monkeypatch, ending):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    file = read_picture(picture(tmp_path / f"a.{ending}"))
    assert (file.width_px, file.height_px, file.centre, file.pixel_size_m, file.sidecars) == (40, 20, None, None, ())
    assert picture_image(file.path, longest_px=1000).size == (40, 20)
    assert picture_image(file.path, longest_px=10).size == (10, 5)
    part = picture_image(file.path, longest_px=99, window=(-5, 2, 12, 6))
    assert part.size == (12, 4)
    assert part.getpixel((4, 1)) == pytest.approx(RED, abs=12)


def test_a_picture_is_placed_on_the_page_in_the_sketchs_unit(tmp_path):
    path = picture(tmp_path / "a.png", UTM_WORLD)
    feet = Sketch(units="ft")
    assert matrix(path, sketch=feet, pixel_size="2", top_left=[10, "1 m"]) == pytest.approx(
        (0.6096, 0, 0, -0.6096, 3.048, 1)
    )
    # Turned a quarter clockwise, its rows run down the page and its columns to the left.
    assert matrix(path, pixel_size="5 cm", turn=90, top_left=[1, 2]) == pytest.approx((0, -0.05, -0.05, 0, 1, 2))
    # With the page's top to the east, its right is south.
    assert matrix(path, sketch=Sketch(bearing=90), pixel_size=1, top_left=[1, 2]) == pytest.approx(
        (0, -1, -1, 0, 2, -1)
    )


@pytest.mark.parametrize("keys", [{"pixel_size": 0}, {"pixel_size": "wide"}, {"top_left": [True, math.nan]}])
def test_a_senseless_length_is_refused(keys):
    with pytest.raises(InputError, match=f"background.{next(iter(keys))}"):
        make_site(background={"file": "a.png", **keys})


@pytest.mark.parametrize(
    "world", [UTM_WORLD, "\ufeff0,5\r\n0,0\r\n\r\n0,0\r\n-5.0D-01\r\n  500000,25\r\n9,75\r\n\x1a"], ids=["plain", "dos"]
)
def test_a_world_file_gives_the_middle_of_the_first_pixel(tmp_path, world):
    path = picture(tmp_path / "a.png", world)
    assert (read_picture(path).centre, read_picture(path).pixel_size_m) == (None, pytest.approx(0.5))
    step = 0.5 / 0.9996
    assert matrix(path, UTM_ORIGIN, crs=UTM, shift=[2, -1]) == pytest.approx(
        (step, 0, 0, -step, 2, 20 * step - 1), abs=1e-5
    )


def test_a_world_files_second_line_is_the_northing_of_a_step_to_the_right(tmp_path):
    path = picture(tmp_path / "a.png", "0.4\n0.3\n0.6\n-0.8\n500000.5\n-0.25")
    assert np.multiply(matrix(path, UTM_ORIGIN, crs=UTM), 0.9996) == pytest.approx(
        (0.4, 0.3, 0.6, -0.8, 0, 0), abs=1e-5
    )


def test_the_files_beside_a_picture_come_before_the_key(tmp_path):
    path = picture(tmp_path / "a.jpg")
    (tmp_path / "a.JGW").write_text(UTM_WORLD)
    (tmp_path / "a.prj").write_text(CRS(UTM).to_wkt("WKT1_ESRI"))
    assert read_picture(path, "EPSG:32632").centre == pytest.approx((0, 15), abs=1e-4)
    aux = "<PAMDataset><SRS>EPSG:32631</SRS><GeoTransform>499980, 1, 0, 10, 0, -1</GeoTransform></PAMDataset>"
    (tmp_path / "a.jpg.aux.xml").write_text(aux)
    file = read_picture(path)
    assert (*file.centre, file.pixel_size_m) == pytest.approx((0, 3, 1 / 0.9996), abs=1e-7)
    assert [path.name.lower() for path in file.sidecars] == ["a.jgw", "a.prj", "a.jpg.aux.xml"]


def test_web_mercator_is_true_to_scale_at_the_site_however_wide_the_picture(tmp_path):
    # At 60°, y = a ln tan 75°, and a metre of the map is N cos φ / a east and M cos φ / a north on WGS 84.
    north = 6_378_137 * math.log(math.tan(math.radians(75)))
    path = picture(tmp_path / "a.png", f"200\n0\n0\n-200\n100\n{north - 100}")
    across, _, _, down, *corner = matrix(path, GeoFrame(0, 60), crs="3857")
    assert (across, down) == pytest.approx((100.252, -100.084), abs=0.001)
    assert corner == pytest.approx([0, 0], abs=0.001)


def test_degrees_need_no_coordinate_system(tmp_path):
    # At 60° a degree is 55,800 m east and 111,412 m north.
    path = picture(tmp_path / "a.png", "1e-5\n0\n0\n-1e-5\n10.000005\n59.999995")
    assert matrix(path, GeoFrame(10, 60)) == pytest.approx((0.558, 0, 0, -1.11412, 0, 0), abs=1e-4)


def test_a_state_plane_is_in_feet(tmp_path):
    path = picture(tmp_path / "a.png", "1\n0\n0\n-1\n3140000\n1700000")
    assert read_picture(path, "EPSG:2232").pixel_size_m == pytest.approx(0.3048, abs=1e-4)


def test_grid_north_is_turned_to_true_north(tmp_path):
    path = picture(tmp_path / "a.png", "0.5\n0\n0\n-0.5\n650000\n5540000")
    latitude, longitude = read_picture(path, UTM).centre
    a, b, *_ = matrix(path, GeoFrame(longitude, latitude), crs=UTM)
    convergence = (longitude - 15) * math.sin(math.radians(latitude))
    assert math.degrees(math.atan2(-b, a)) == pytest.approx(convergence, abs=0.001)
    assert convergence > 1.5


@pytest.mark.parametrize("ending", ["png", "jpg", "tif"])
@pytest.mark.parametrize("code", range(1, 9))
def test_exif_turns_the_picture_but_not_the_ground_under_it(tmp_path, ending, code):
    (exif := Image.Exif())[0x0112] = code
    path = picture(tmp_path / f"a.{ending}", UTM_WORLD, exif=exif)
    shown = picture_image(path, longest_px=99)
    with Image.open(path) as stored:
        assert shown.tobytes() == ImageOps.exif_transpose(stored).tobytes()
    placed = place_picture(Background(file=path, crs=UTM), Sketch(), UTM_ORIGIN)
    assert (placed.width_px, placed.height_px) == shown.size == ((20, 40) if code > 4 else (40, 20))
    red = np.argwhere(np.asarray(shown)[..., 0] > 128).mean(axis=0)[::-1] + 0.5
    assert placed.to_site(red) == pytest.approx([5, 7.5], abs=0.02)


def test_plain_pictures_of_any_depth_come_out_as_rgb(tmp_path):
    Image.fromarray(np.array([[0, 1000, 4000]] * 400, np.uint16)).save(tmp_path / "deep.png")
    assert pixels(tmp_path / "deep.png", window=(0, 0, 3, 1)) == [BLACK, (64, 64, 64), WHITE]
    Image.fromarray(np.array([[[*RED, 255], [*BLACK, 0]]], np.uint8)).save(tmp_path / "clear.png")
    assert pixels(tmp_path / "clear.png") == [RED, WHITE]
    indexed = Image.frombytes("P", (2, 1), b"\0\1")
    indexed.putpalette([*RED, *BLACK])
    indexed.save(tmp_path / "palette.png", transparency=1)
    assert pixels(tmp_path / "palette.png") == [RED, WHITE]


def test_geotiffs_of_any_depth_come_out_as_rgb(tmp_path):
    red_then_black = np.array([[[255, 0]], [[0, 0]], [[0, 0]]], np.uint8)
    assert pixels(geotiff(tmp_path / "a.tif", red_then_black)) == [RED, BLACK]
    assert pixels(geotiff(tmp_path / "b.tif", red_then_black, nodata=0)) == [RED, WHITE]
    assert pixels(geotiff(tmp_path / "c.tif", red_then_black[[0, 1, 2, 0]], alpha="yes")) == [RED, WHITE]
    assert pixels(geotiff(tmp_path / "d.tif", red_then_black[:1], {0: (0, 0, 9), 255: RED})) == [RED, (0, 0, 9)]
    deep = geotiff(tmp_path / "e.tif", np.array([[[0, 1000, 4000]] * 400], np.uint16))
    assert pixels(deep, window=(1, 7, 2, 8)) == [(64, 64, 64)]


def test_a_geotiff_places_itself_and_needs_the_extra(tmp_path, monkeypatch):
    path = geotiff(tmp_path / "a.tif", np.zeros((3, 20, 40), np.uint8))
    assert np.multiply(matrix(path, UTM_ORIGIN), 0.9996) == pytest.approx((0.5, 0, 0, -0.5, 0, 10), abs=1e-5)
    assert picture_image(path, longest_px=10, window=(0, 0, 20, 10)).size == (10, 5)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="needs the survey extra"):
        read_picture(path)


def test_the_french_orthophoto_is_placed_despite_its_loose_system():
    pytest.importorskip("rasterio")
    file = read_picture(shared("data/lidar/france/test_data_rgb.tif"))
    assert file.centre == pytest.approx((43.593717, 3.873709), abs=1e-6)  # gdaltransform of its middle, from EPSG:2154
    assert file.pixel_size_m == pytest.approx(0.2, abs=0.001)


def test_an_absurdly_large_picture_is_refused_by_its_header(tmp_path):
    data = picture(tmp_path / "a.png").read_bytes()
    header = b"IHDR" + struct.pack(">II", 13_000, 13_000) + data[24:29]
    (tmp_path / "a.png").write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    with pytest.raises(InputError, match="more than 150 million pixels"):
        picture_image(tmp_path / "a.png", longest_px=100)


def site_over(path, *, georeferenced=True, longitude=15, **keys):
    location = {"latitude": 0, "longitude": longitude, "georeferenced": georeferenced}
    return make_site(location=location, roof=[{"outline": rectangle(8, 8)}], background={"file": str(path), **keys})


@pytest.mark.parametrize(
    ("world", "keys", "words"),
    [
        (None, {}, "has no scale"),
        (UTM_WORLD, {}, 'pixel_size = "0.5 m"'),
        (UTM_WORLD, {"crs": UTM, "georeferenced": False}, "set location.georeferenced"),
        (UTM_WORLD, {"crs": UTM, "longitude": 105}, "km from the site"),
        (UTM_WORLD, {"crs": "EPSG:1"}, "not a known coordinate system"),
        (UTM_WORLD, {"crs": "EPSG:4326"}, "is not where WGS 84 is used"),
        ("0.5\n0\n0\n-0.5\n1", {}, "a.wld: it holds 5 values"),
        ("0.5\n0\n0\n-0.5\n1\nnan", {}, "'nan' is not a coordinate"),
        ("1e-20\n0\n0\n-1e-20\n500000\n1", {"crs": UTM}, "no size on the ground"),
        ("0\n0\n0\n0\n1\n1", {}, "no size"),
    ],
)
def test_a_picture_that_cannot_be_placed_is_only_a_warning(tmp_path, world, keys, words):
    origin = site_over(picture(tmp_path / "a.png", world), **keys).origin
    (finding,) = origin.findings
    assert (origin.picture, finding.code, finding.severity) == (None, "background-left-out", "warning")
    assert words in f"{finding.message} {finding.remedy}"


@pytest.mark.parametrize(("data", "words"), [(None, "no such file"), (b"%PDF-1.4", "a PDF"), (b"<svg/>", "not a pic")])
def test_so_is_a_file_that_is_no_picture(tmp_path, data, words):
    if data:
        (tmp_path / "a.png").write_bytes(data)
    (finding,) = site_over(tmp_path / "a.png", pixel_size=1).origin.findings
    assert words in finding.message


def test_a_site_keeps_its_picture_and_says_if_it_is_under_no_roof(tmp_path):
    path = picture(tmp_path / "a.png", UTM_WORLD)
    origin = site_over(path, crs=UTM, credit="Ours").origin
    assert (origin.picture.credit, origin.findings) == ("Ours", ())
    assert set(origin.inputs) == {Path("site.toml"), path, tmp_path / "a.wld"}
    beside = site_over(path, pixel_size=1).origin  # it runs down from (0, 0), and the roof up
    assert beside.picture and codes(beside.findings) == {"background-elsewhere"}


def test_a_site_without_a_background_loads_no_picture_library():
    script = "import sys, tests.support as s; s.make_site(); assert not {'PIL', 'rasterio'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0
