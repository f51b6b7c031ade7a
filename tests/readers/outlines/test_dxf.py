import math
from itertools import pairwise

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx

from roofplan.site.errors import InputError
from tests.readers.outlines.samples import (
    areas,
    drawing,
    read,
    said,
    saved,
    shape,
    written,
)
from tests.support import rectangle

ROOF = rectangle(20, 12)


def on(layer):
    return {"dxfattribs": {"layer": layer}}


def add_lines(space, points, layer="0"):
    for start, end in pairwise(points):
        space.add_line(start, end, **on(layer))


@pytest.mark.parametrize(("version", "form"), [("R12", "asc"), ("R12", "bin"), ("R2000", "asc"), ("R2018", "bin")])
def test_versions_and_forms(tmp_path, version, form):
    document, space = drawing(0, version)
    space.add_polyline2d(ROOF, close=True)
    assert areas(read(saved(document, tmp_path, fmt=form), units="m")) == [240]


@pytest.mark.parametrize(("code", "scale"), [(4, 1000), (2, 1 / 0.3048), (21, 3937 / 1200)])
def test_units_come_from_the_header(tmp_path, code, scale):
    document, space = drawing(code)
    space.add_lwpolyline(np.multiply(ROOF, scale), close=True)
    site = read(saved(document, tmp_path))
    assert (areas(site), site.origin.drawing.insunits) == (approx([240]), code)


@pytest.mark.parametrize(("code", "scale", "units"), [(0, 1000, "mm"), (6, 1000, "mm"), (1, 1, "m"), (1, 1000, "mm")])
def test_missing_or_absurd_units_name_the_flag(tmp_path, code, scale, units):
    document, space = drawing(code)
    space.add_lwpolyline(np.multiply(ROOF, scale), close=True)
    with pytest.raises(InputError, match=rf"--units {units} \(240 m²\)"):
        read(saved(document, tmp_path))
    assert areas(read(tmp_path / "roof.dxf", units=units.upper())) == approx([240])


def test_a_mirrored_polyline(tmp_path):
    document, space = drawing()
    space.add_lwpolyline(rectangle(20, 12, 10), close=True, dxfattribs={"extrusion": (0, 0, -1)})
    assert shape(read(saved(document, tmp_path)).roof[0]).bounds == (-30, 0, -10, 12)


def test_north_turns_a_survey_drawing_and_the_frame_leads_back(tmp_path):
    corners = rectangle(20, 12, 500_000, 4_400_000)
    document, space = drawing()
    space.add_lwpolyline(corners, close=True)
    site = read(saved(document, tmp_path), north=90)
    outline = np.array(site.roof[0].outline)
    assert outline[1] - outline[0] == approx((0, 20), abs=1e-5)  # the drawing's +x is north
    assert site.origin.drawing.to_drawing(outline) == approx(np.array(corners), abs=1e-5)


def test_a_crs_puts_a_drawing_on_the_earth(tmp_path):
    corners = np.multiply(rectangle(20, 12, 700_000, 5_765_000), 1000)
    document, space = drawing(4)
    space.add_lwpolyline(corners, close=True)
    site = read(saved(document, tmp_path), crs=32632, units="mm")
    assert (site.latitude, site.location.longitude) == approx((52.0, 11.9), abs=0.02)
    assert site.origin.drawing.to_drawing(np.array(site.roof[0].outline)) == approx(corners, abs=0.1)


def test_curves(tmp_path):
    document, space = drawing()
    space.add_lwpolyline([(0, 0, 0), (20, 0, 1), (20, 12, 0), (0, 12, 0)], format="xyb", close=True)
    space.add_circle((50, 0), 9)
    space.add_ellipse((80, 0), (10, 0), 0.5)
    space.add_open_spline([(100, 0), (110, 20), (120, 0)], degree=2)  # a parabola: two thirds of base × height
    space.add_line((100, 0), (120, 0))
    space.add_arc((150, 0), 8, 0, 180)
    space.add_line((142, 0), (158, 0))
    expected = [240 + 18 * math.pi, 81 * math.pi, 50 * math.pi, 400 / 3, 32 * math.pi]
    assert areas(read(saved(document, tmp_path))) == approx(expected, rel=1e-3)


@pytest.mark.parametrize("points", [[*ROOF, ROOF[0]], [*ROOF, [0, 0.004]], ROOF])
def test_a_polyline_without_the_closed_flag(tmp_path, points):
    document, space = drawing()
    space.add_lwpolyline(points)
    space.add_lwpolyline(rectangle(2, 2, 5, 5), close=True)
    site = read(saved(document, tmp_path))
    assert areas(site) == [236]
    assert bool(said(site, "outline-repaired")) == (points[-1] != points[0])


def test_loose_lines_with_gaps_overshoots_a_ridge_and_a_stray(tmp_path):
    document, space = drawing()
    for line in [
        (0, 0, 19.99, 0),
        (20, 0.01, 20, 12.5),
        (20, 12, -0.02, 12),
        (0, 11.98, 0, 0),
        (0, 6, 20, 6),
        (30, 0, 40, 5),
    ]:
        space.add_line(line[:2], line[2:])
    add_lines(space, [*rectangle(2, 2, 5, 1), [5, 1]])
    site = read(saved(document, tmp_path))
    assert areas(site) == approx([236], rel=1e-3)
    assert "gaps of up to 0.0" in said(site, "outline-repaired")


def test_a_roof_with_a_wide_gap_is_not_replaced_by_its_skylight_or_another_layer(tmp_path):
    document, space = drawing()
    add_lines(space, [*ROOF, [0, 1]], "ROOF")
    space.add_lwpolyline(rectangle(5, 5, 5, 5), close=True, **on("ROOF"))
    space.add_lwpolyline(rectangle(50, 50), close=True, **on("PLOT"))
    with pytest.raises(InputError, match=r"open between \(0, [01]\) and \(0, [01]\)"):
        read(saved(document, tmp_path))


def test_nested_scaled_and_mirrored_blocks_on_layer_0(tmp_path):
    document, space = drawing()
    document.blocks.new("plane").add_lwpolyline(rectangle(10, 4), close=True)
    document.blocks.new("wing").add_blockref("plane", (0, 0), {"rotation": 90})
    space.add_blockref("wing", (100, 0), {"layer": "ROOF", "xscale": -3, "yscale": 2})
    space.add_blockref("plane", (0, 50), {"layer": "SHEDS"}).grid((2, 3), (5, 11))
    assert shape(read(saved(document, tmp_path), layer="roof").roof[0]).bounds == (100, 0, 112, 20)
    assert areas(read(tmp_path / "roof.dxf", layer="sheds")) == [40] * 6


@pytest.mark.parametrize(("depth", "copies", "message"), [(40, 1, "32 blocks deep"), (12, 10, "5,000,000 vertices")])
def test_blocks_past_the_limits_are_refused(tmp_path, depth, copies, message):
    document, space = drawing()
    document.blocks.new("b0").add_circle((0, 0), 5)
    for level in range(depth):
        block = document.blocks.new(f"b{level + 1}")
        for _ in range(copies):
            block.add_blockref(f"b{level}", (0, 0))
    space.add_blockref(f"b{depth}", (0, 0))
    with pytest.raises(InputError, match=message):
        read(saved(document, tmp_path))


@pytest.mark.parametrize(
    ("inner", "expected"),
    [
        ([rectangle(10, 8, 2, 2), rectangle(5, 4, 4, 4)], [160, 20]),  # a roof in a courtyard
        ([rectangle(19.4, 11.4, 0.3, 0.3), rectangle(2, 2, 5, 5)], [236]),  # a parapet's line and a hole
        ([rectangle(20, 7), rectangle(20, 5, 0, 7)], [140, 100]),  # two planes
        ([ROOF[::-1]], [240]),
        ([[[5, 5], [5.2, 5], [5.1, 5.2]]], [240]),  # an arrowhead
    ],
)
def test_outlines_inside_outlines(tmp_path, inner, expected):
    document, space = drawing()
    for ring in (ROOF, *inner):
        space.add_lwpolyline(ring, close=True)
    assert areas(read(saved(document, tmp_path))) == approx(expected)


COURT = rectangle(8, 4, 6, 4)
PLANES = [[ROOF[n - 1], ROOF[n], COURT[n], COURT[n - 1]] for n in range(4)]
HIPS = list(zip(ROOF, COURT, strict=True))


@pytest.mark.parametrize(
    ("closed", "loose", "area", "warning"),
    [
        ([], [[*ROOF, ROOF[0]], [*COURT, COURT[0]], *HIPS], 240, "enclosed-area"),
        ([COURT], [[*ROOF, ROOF[0]], *HIPS], 208, "holes"),  # as that warning advises
        ([], [[*ROOF, ROOF[0]], [*COURT, COURT[0]], [(0, 6), (20, 6)]], 240, "enclosed-area"),
        ([], [[*ROOF, ROOF[0]], [*COURT, (6, 4.5)]], 240, "loose-edges"),
        ([], [[*ROOF, ROOF[0]], [(0, 6), (20, 6)]], 240, None),  # a ridge
        ([ROOF, COURT, *PLANES], [], 240, "enclosed-area"),
        ([ROOF, *PLANES], [], 208, None),
        ([rectangle(150, 150), rectangle(138, 138, 6, 6)], [], 3456, "holes"),  # too wide for a parapet
        ([rectangle(60, 40, -9, -9), ROOF], [], 2160, "holes"),  # a plot
    ],
)
def test_what_may_be_a_courtyard_is_a_hole_or_gets_a_warning(tmp_path, closed, loose, area, warning):
    document, space = drawing()
    for ring in closed:
        space.add_lwpolyline(ring, close=True)
    for points in loose:
        add_lines(space, points)
    site = read(saved(document, tmp_path))
    assert sum(areas(site)) == approx(area)
    assert {one.code for one in site.origin.findings if one.severity == "warning"} == {warning} - {None}


def test_a_hatch_or_a_roof_layer_that_is_passed_over_gets_a_warning(tmp_path):
    document, space = drawing()
    space.add_hatch(**on("ROOF")).paths.add_polyline_path(ROOF)
    space.add_lwpolyline(COURT, close=True, **on("ROOF"))
    space.add_lwpolyline(rectangle(8, 6, 30), close=True, **on("ROOF-GARAGE"))
    findings = read(saved(document, tmp_path)).origin.findings
    assert {one.code for one in findings if one.severity == "warning"} == {"fill-unused", "layer-chosen"}


def test_a_named_layer_spares_the_others_and_keeps_its_ids(tmp_path):
    document, space = drawing()
    space.add_lwpolyline(rectangle(50, 50), close=True, **on("PLOT"))
    space.add_region(**on("PLOT"))
    space.add_lwpolyline(ROOF, close=True, **on("Top"))
    document.blocks.new("shed").add_lwpolyline(rectangle(8, 6, 30), close=True, **on("Top"))
    space.add_blockref("shed", (0, 0), {"layer": "PLOT"})
    space.add_lwpolyline(COURT, close=True, **on("Vents"))
    site = read(saved(document, tmp_path), layer="top")
    assert [(roof.name, len(roof.obstacle)) for roof in site.roof] == [("Top/1", 1), ("Top/2", 0)]
    assert not said(site, "entities-unread")
    assert areas(read(tmp_path / "roof.dxf", feature="Top/2")) == [48]
    with pytest.raises(InputError, match=r"PLOT \(1 outline\), Top \(2 outlines\)"):
        read(tmp_path / "roof.dxf", layer="tops")


def test_a_drawing_with_no_header_states_no_units(tmp_path):
    entities = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\n0\n10\n0\n20\n0\n40\n30\n0\nENDSEC\n0\nEOF\n"
    with pytest.raises(InputError, match="does not state its units"):
        read(written(tmp_path / "bare.dxf", entities))


def test_an_array_of_hatches_is_refused_before_it_is_opened(tmp_path):
    document, space = drawing()
    document.blocks.new("tile").add_hatch().paths.add_polyline_path(ROOF)
    space.add_blockref("tile", (0, 0)).grid((600, 600), (20, 30))
    with pytest.raises(InputError, match="250,000 entities"):
        read(saved(document, tmp_path))


def test_lines_padded_with_spaces(tmp_path):
    document, space = drawing()
    space.add_lwpolyline(ROOF, close=True)
    padded = saved(document, tmp_path).read_text(encoding="utf-8").replace("\n", " \n")
    assert areas(read(written(tmp_path / "padded.dxf", padded))) == [240]


def test_a_hatch_serves_where_nothing_is_drawn(tmp_path):
    document, space = drawing()
    space.add_hatch().paths.add_polyline_path(ROOF)
    assert areas(read(saved(document, tmp_path))) == [240]


def test_an_ambiguous_choice_lists_the_layers(tmp_path):
    document, space = drawing()
    for layer, x in [("A", 0), ("B", 30), ("b", 60)]:
        space.add_lwpolyline(rectangle(20, 12, x), close=True, **on(layer))
    with pytest.raises(InputError, match=r"A \(1 outline\), B \(2 outlines\). Pass --layer"):
        read(saved(document, tmp_path))


def test_roof_and_obstacle_layers_by_name(tmp_path):
    document, space = drawing(4)
    for layer, ring in [
        ("a-Roof", ROOF),
        ("PLOT", rectangle(50, 50)),
        ("Skylights", rectangle(1, 1, 2, 2)),
        ("M1", rectangle(2, 2, 8, 8)),
    ]:
        space.add_lwpolyline(np.multiply(ring, 1000), close=True, **on(layer))
    space.add_line((0, 0), (900, 900), **on("Skylights"))
    site = read(saved(document, tmp_path))
    assert (areas(site), [shape(one).area for one in site.roof[0].obstacle]) == ([240], [1])
    assert "on layer Skylights, a run of lines is open" in said(site, "loose-edges")
    assert [shape(one).area for one in read(tmp_path / "roof.dxf", obstacle_layer="m1").roof[0].obstacle] == [4]
    named = read(tmp_path / "roof.dxf", obstacle=[{"layer": "m1", "height": 2}, {"layer": "SKYLIGHTS", "height": 0.3}])
    assert [one.height for one in named.roof[0].obstacle] == [2, 0.3]


@pytest.mark.parametrize(("encoding", "layer"), [("cp1251", "Крыша"), ("cp932", "屋根"), ("cp1252", "Στέγη")])
def test_layer_names_in_any_code_page(tmp_path, encoding, layer):
    document, space = drawing(6, "R2000")
    document.encoding = encoding
    space.add_lwpolyline(ROOF, close=True, **on(layer))
    assert areas(read(saved(document, tmp_path), layer=layer.lower())) == [240]


def test_a_drawing_cut_short_is_not_read_in_part(tmp_path):
    document, space = drawing()
    space.add_lwpolyline(ROOF, close=True)
    space.add_circle((5, 5), 1)
    data = saved(document, tmp_path).read_bytes()
    assert said(read(written(tmp_path / "no-end.dxf", data[: data.rindex(b"  0\nEOF")])), "drawing-recovered")
    with pytest.raises(InputError, match="cut short"):
        read(written(tmp_path / "cut.dxf", data[: data.index(b"CIRCLE")]))


@pytest.mark.parametrize("name", ["roof.dwg", "renamed.dxf"])
def test_a_dwg_is_told_how_to_convert(tmp_path, name):
    with pytest.raises(InputError, match=r"DWG.*Save it as DXF"):
        read(written(tmp_path / name, b"AC1032" + bytes(100)))


def test_the_layout_overlays_its_source_and_opens_on_the_roof(run, tmp_path):
    corners = np.multiply(rectangle(20, 12, 500_000, 4_400_000), 1000)
    document, space = drawing(4)
    space.add_lwpolyline(corners, close=True)
    result = run("layout", saved(document, tmp_path), "--lat", 40, "--north", 30, "--only", "dxf", "-o", "out")
    assert result.exit_code == 0
    drawn = ezdxf.readfile(tmp_path / "out/layout.dxf")
    (outline,) = drawn.modelspace().query('LWPOLYLINE[layer=="ROOF"]')
    assert shapely.Polygon(outline.get_points("xy")).hausdorff_distance(shapely.Polygon(corners)) < 1
    assert drawn.units == 4
    assert shapely.Polygon(corners).contains(shapely.Point(*drawn.viewports.get("*Active")[0].dxf.center.vec2))
    assert areas(read(tmp_path / "out/layout.dxf")) == approx([240], rel=1e-4)
