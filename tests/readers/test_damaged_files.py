"""Files that are cut short or garbled are read or refused, but never end in a traceback."""

import io
import json
import random
import re
import zipfile

import pytest
import shapely

from roofplan import load_site
from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    city_model,
    drawing,
    feature,
    kml,
    placemark,
    read,
    shape,
    written,
)
from tests.readers.parts.samples import OND, PAN
from tests.support import make_site, rectangle

ROUNDS = 60
ODD_VALUES = [b"", b"0", b"-1", b"1e308", b"nan", b"1e-300", b"null", b"[]", b"{}", b'"x"', b"99999999999", b"true"]
ROOF, VENT = rectangle(20, 12), rectangle(1, 1, 4, 4)


def sample_dxf(form):
    document, space = drawing(0, "R12")
    space.add_polyline2d([(0, 0, 0), (20, 0, 0.5), (20, 12, 0), (0, 12, 0)], format="xyb", close=True)
    document.blocks.new("vent").add_circle((0, 0), 1)
    space.add_blockref("vent", (5, 5), {"layer": "VENTS", "xscale": 2})
    space.add_arc((40, 0), 8, 0, 180)
    space.add_line((32, 0), (48, 0))
    stream = io.BytesIO() if form == "bin" else io.StringIO()
    document.write(stream, fmt=form)
    if form == "bin":
        return stream.getvalue()
    return ("0\nSECTION\n2\nBLOCKS" + stream.getvalue().partition("BLOCKS")[2]).encode()


def sample_kmz():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as zipped:
        zipped.writestr(zipfile.ZipInfo("doc.kml"), kml(placemark("hall", ROOF)), zipfile.ZIP_DEFLATED)
    return stream.getvalue()


SAMPLES = {
    "a.geojson": lambda: json.dumps(
        {"features": [feature(ROOF, VENT, slope=20, facing=180), feature(VENT, role="vent", height=1)]}
    ),
    "a.kml": lambda: kml(placemark("hall", [[*xy, 9] for xy in ROOF], "<altitudeMode>absolute</altitudeMode>")),
    "a.kmz": sample_kmz,
    "a.wkt": lambda: shapely.Polygon(ROOF, [VENT]).wkt,
    "a.csv": lambda: "roof;x;y;z\na;0;0;3\na;20,5;0;3\na;20;12;6\na;0;12;6\n",
    "a.city.json": lambda: json.dumps(city_model(triangles=True)),
    "text.dxf": lambda: sample_dxf("asc"),
    "binary.dxf": lambda: sample_dxf("bin"),
    "module.pan": lambda: PAN,
    "inverter.ond": lambda: OND,
    "a.toml": lambda: (
        f'[module]\npart = "generic-430w"\n[[roof]]\noutline = {ROOF}\n[[roof.obstacle]]\noutline = {VENT}\n'
    ),
}


def damaged(data, chance):
    start = chance.randrange(len(data))
    end = start + chance.randrange(1, 30)
    number = chance.choice([*re.finditer(rb"-?\d[\d.]*", data)] or [re.match(b"", data)])
    odd_value = data[: number.start()] + chance.choice(ODD_VALUES) + data[number.end() :]
    flipped = data[:start] + chance.randbytes(1) + data[start + 1 :]
    return chance.choice(
        [data[:start], data[:start] + data[end:], data[:end] + data[start:], flipped, odd_value, odd_value]
    )


def load(path):
    if path.suffix in (".pan", ".ond"):
        return make_site(**{path.stem: {"file": str(path)}})
    return read(path, units="m") if path.suffix == ".dxf" else load_site(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_no_traceback(tmp_path, name):
    path, chance, refused = written(tmp_path / name, SAMPLES[name]()), random.Random(name), 0
    data = path.read_bytes()
    load(path)
    for _ in range(ROUNDS):
        try:
            site = load(written(path, damaged(data, chance)))
        except InputError as error:
            refused += 1
            assert error.cause
        else:
            assert all(shape(roof).is_valid for roof in site.roof)
    assert refused
