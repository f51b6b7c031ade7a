import sys
import zipfile

import numpy as np
import pytest
import shapely
from pytest import approx

from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    read,
    said,
    written,
)
from tests.support import rectangle


def write_layer(path, rings, *, layer=None, crs="EPSG:32632", **columns):
    from_origin = [shapely.Polygon(np.add(ring, (500_000, 5_000_000))) for ring in rings]
    values = [np.array(column) for column in columns.values()]
    write = pytest.importorskip("pyogrio.raw").write
    write(path, shapely.to_wkb(from_origin), values, list(columns), layer=layer, crs=crs, geometry_type="Polygon")
    return path


def test_a_shapefile_loose_zipped_and_damaged(tmp_path):
    path = write_layer(tmp_path / "roof.shp", [rectangle(20, 12)], SLOPE=[20.0], ASPECT=[170], HEIGHT=[np.nan])
    with zipfile.ZipFile(tmp_path / "roof.zip", "w") as zipped:
        for suffix in (".shp", ".shx", ".dbf", ".prj"):
            zipped.write(path.with_suffix(suffix), f"data/roof{suffix}")
    for site in (read(path), read(tmp_path / "roof.zip")):
        assert areas(site) == approx([240 / 0.9996**2], rel=1e-4)
        assert (site.roof[0].slope, site.roof[0].facing, site.roof[0].height) == (20, 170, None)
    path.with_suffix(".dbf").unlink()
    assert "roof.dbf is missing" in said(read(path), "properties-missing")
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"roof\.shx, is missing"):
        read(path)
    with pytest.raises(InputError, match="cut short"):
        read(written(path, path.read_bytes()[:-9]))


def test_a_geopackage_with_layers(tmp_path):
    path = write_layer(tmp_path / "site.gpkg", [rectangle(20, 12)], layer="halls")
    write_layer(path, [rectangle(1, 1, 4, 4)], layer="obstacles", height=[1.5])
    assert read(path).roof[0].obstacle[0].height == 1.5
    write_layer(path, [rectangle(90, 90)], layer="plots")
    with pytest.raises(InputError, match=r"halls \(1 outline\), plots \(1 outline\)"):
        read(path)
    assert areas(read(path, layer="HALLS")) == approx([240], rel=1e-3)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"own folder.*\.\[gis\]"):
        read(written(tmp_path / "site.gpkg", b"SQLite format 3\0"))
