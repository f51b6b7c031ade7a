"""Small outline files, made for the tests."""

import json

import ezdxf
import shapely

from roofplan import load_site

# 20 × 12 m at 60° N, from the lengths of a degree there on WGS 84: 55,800 m east and 111,412 m north.
EAST, NORTH = 1 / 55_800.0, 1 / 111_412.3


def lonlat(points):
    """A closed ring in degrees from metres east and north of 25° E, 60° N."""
    return [[25 + x * EAST, 60 + y * NORTH, *z] for x, y, *z in [*points, points[0]]]


def feature(*rings, **properties):
    geometry = {"type": "Polygon", "coordinates": [lonlat(ring) for ring in rings]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson(folder, *features, name="roof.geojson", **members):
    return written(folder / name, json.dumps({"type": "FeatureCollection", "features": features, **members}, indent=1))


def placemark(name, ring, inside=""):
    text = " ".join(",".join(map(str, position)) for position in lonlat(ring))
    boundary = f"<outerBoundaryIs><LinearRing><coordinates>\n{text}\n</coordinates></LinearRing></outerBoundaryIs>"
    return f"<Placemark><name>{name}</name><Polygon>{inside}{boundary}</Polygon></Placemark>"


def kml(*body, encoding="UTF-8"):
    head = f'<?xml version="1.0" encoding="{encoding}"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    return f"{head}<Document>{''.join(body)}</Document></kml>"


def city_model(*, triangles=False):
    """A 10 × 8 m house with eaves at 3 m and an east-west ridge at 6 m, on ground 100 m above the datum."""
    corners = [[0, 0], [10, 0], [10, 8], [0, 8]]
    vertices = [[x, y, z] for z in (0, 3) for x, y in corners] + [[0, 4, 6], [10, 4, 6]]
    roofs = [[4, 5, 9], [4, 9, 8], [6, 7, 8], [6, 8, 9]] if triangles else [[4, 5, 9, 8], [6, 7, 8, 9]]
    others = [[0, 3, 2, 1], [0, 1, 5, 4], [1, 2, 6, 9, 5], [2, 3, 7, 6], [3, 0, 4, 8, 7]]
    kinds = [{"type": "RoofSurface"}, {"type": "GroundSurface"}, {"type": "WallSurface"}]
    solid = {
        "type": "Solid",
        "lod": "2.2",
        "boundaries": [[[face] for face in roofs + others]],
        "semantics": {"surfaces": kinds, "values": [[0] * len(roofs) + [1, 2, 2, 2, 2]]},
    }
    block = {"type": "MultiSurface", "lod": "1.2", "boundaries": [[[4, 5, 6, 7]]]}
    return {
        "type": "CityJSON",
        "version": "2.0",
        "transform": {"scale": [0.5, 0.5, 0.5], "translate": [1000, 2000, 100]},
        "CityObjects": {
            "house": {"type": "Building", "children": ["part"], "attributes": {"height": 6}},
            "part": {"type": "BuildingPart", "parents": ["house"], "geometry": [block, solid]},
        },
        "vertices": [[2 * value for value in vertex] for vertex in vertices],
    }


def drawing(units=6, version="R2013"):
    document = ezdxf.new(version, units=units)
    return document, document.modelspace()


def saved(document, folder, **options):
    document.saveas(folder / "roof.dxf", **options)
    return folder / "roof.dxf"


def written(path, content, encoding="utf-8"):
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def read(path, **keys):
    return load_site(path, {f"roof.{key}": value for key, value in keys.items()})


def shape(roof):
    return shapely.Polygon(roof.outline, getattr(roof, "holes", ()))


def areas(site):
    return [shape(roof).area for roof in site.roof]


def said(site, code):
    """The messages of the readers' findings with this code."""
    return " ".join(finding.message for finding in site.origin.findings if finding.code == code)
