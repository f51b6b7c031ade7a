import numpy as np
import pvlib
import pytest
import shapely

from roofplan import lay_out
from roofplan.energy.compiled import compiled
from roofplan.energy.pv.light import SKY
from roofplan.energy.pv.series_kernel import add_string
from roofplan.energy.shade import shaded_fractions
from roofplan.energy.shade.fractions import shade_of
from roofplan.energy.shade.kernel import cast_shade
from tests.support import rectangle
from tests.weather_files import greensboro, greensboro_site


def rows(width=80, depth=12, **racks):
    site = greensboro_site(roof=[{"outline": rectangle(width, depth)}], layout={"tilt": 30, "gcr": 0.6} | racks)
    return site, lay_out(site)


def middle_of(layout):
    return np.linalg.norm(layout.modules.centres - layout.modules.centres.mean(axis=0), axis=1).argmin()


@pytest.mark.parametrize(
    "racks", [{"orientation": "portrait"}, {"orientation": "landscape", "azimuth": 200, "depth": 36}]
)
def test_mid_array_agrees_with_pvlib(racks):
    (site, layout), sun = rows(**racks), greensboro().sun
    rack = layout.roofs[0].rack
    is_lit = (sun.zenith < 88) & (pvlib.irradiance.aoi(30, rack.azimuth, sun.zenith, sun.azimuth) < 87)
    zenith, azimuth = sun.zenith[is_lit][::7], sun.azimuth[is_lit][::7]
    theirs = pvlib.shading.shaded_fraction1d(
        zenith, azimuth, rack.azimuth - 90, 30, collector_width=rack.slant, pitch=rack.pitch
    )
    assert theirs.max() > 0.7
    # A shadow's edge is kept to 1/54 of the slope, and the share to 1/255.
    np.testing.assert_allclose(shaded_fractions(site, layout, zenith, azimuth)[middle_of(layout)], theirs, atol=0.012)


def test_the_first_row_is_clear_and_a_row_end_escapes_a_sun_from_its_side():
    site, layout = rows(20, orientation="landscape")
    shade = shaded_fractions(site, layout, np.array([80.0]), np.array([130.0]))[:, 0]
    second = np.flatnonzero(layout.modules.row == 1)
    west_to_east = shade[second[layout.modules.centres[second, 0].argsort()]]
    assert not shade[layout.modules.row == 0].any()
    assert west_to_east[0] > 0.3 and west_to_east[-1] < 0.5 * west_to_east[0]


def test_sky_masking_agrees_with_pvlibs_view_factor():
    site, layout = rows()
    view = pvlib.bifacial.utils.vf_row_sky_2d_integ(30, 0.6) / ((1 + np.cos(np.radians(30))) / 2)
    open_sky = shade_of(site, layout, greensboro().sun).open_view[:, SKY]
    assert open_sky[middle_of(layout)] == pytest.approx(view, abs=0.005)
    assert (open_sky[layout.modules.row == 0] == 1).all()


def marched(layout, ray):
    """Each module's shaded share, by stepping along the ray from 34 points and asking what it is inside."""
    u, v = ((np.arange(34)[:, None] * step % 34 + 0.5) / 34 for step in (1, 21))  # a Fibonacci lattice
    corners = layout.modules.corners[:, :, None]
    points = corners[:, 0] + u * (corners[:, 1] - corners[:, 0]) + v * (corners[:, 3] - corners[:, 0])
    path = points[..., None, :] + np.arange(0.05, 16, 0.08)[:, None] * ray
    x, y, z = np.moveaxis(path, -1, 0)
    solids = [*layout.neighbours, *layout.roofs[0].obstacles]
    bodies = [(s.outline, s.top) for s in solids] + [(r.outline, r.plane.z_at(path)) for r in layout.roofs]
    flat = layout.roofs[0]
    bodies.append((flat.outline.buffer(0.1) - flat.outline, flat.plane.origin[2] + flat.parapet))
    is_hit = np.zeros(x.shape, dtype=bool)
    for outline, top in bodies:
        is_hit[z < top] |= shapely.contains_xy(outline, x[z < top], y[z < top])
    return is_hit.any(axis=2).mean(axis=1)


@pytest.mark.parametrize(("zenith", "azimuth"), [(65, 100), (55, 190), (70, 265), (60, 20)])
def test_obstacles_parapets_neighbours_and_higher_roofs_agree_with_marching(zenith, azimuth):
    chimney = {"outline": [[4, 3], [6, 3], [6, 4], [5, 4], [5, 5], [4, 5]], "height": 1.5}
    flat = {"outline": rectangle(10, 8), "height": 3, "parapet": 0.8, "obstacle": [chimney], "mounting": "flush"}
    higher = {"outline": rectangle(4, 6, x=10.5), "height": 4, "slope": 30, "facing": 270}
    racks = {"hours": "noon", "min_sun_altitude": 60}
    tree = {"centre": [-3, 3], "radius": 2, "height": 6}
    site = greensboro_site(roof=[flat, higher], neighbour=[tree], layout=racks)
    layout = lay_out(site)
    layout = layout.keeping(layout.modules.roof == 0)
    down, round_ = np.radians([zenith, azimuth])
    expected = marched(layout, np.array([np.sin(down) * np.sin(round_), np.sin(down) * np.cos(round_), np.cos(down)]))
    found = shaded_fractions(site, layout, np.array([zenith]), np.array([azimuth]))[:, 0]
    assert expected.mean() > 0.05
    np.testing.assert_allclose(found, expected, atol=0.12)
    assert found.mean() == pytest.approx(expected.mean(), abs=0.02)


@pytest.mark.parametrize("height", [None, 0])
def test_a_roof_shades_another_only_if_its_height_is_known(height):
    steep = {"outline": rectangle(12, 6), "slope": 45, "facing": 180, "height": height}
    flat = {"outline": rectangle(12, 6, y=7), "mounting": "flush"}
    site = greensboro_site(roof=[steep, flat], layout={"hours": "noon", "min_sun_altitude": 60})
    layout = lay_out(site)
    # The ridge is 6 m high, so a sun 30° up in the south throws its shadow 10.4 m, past the whole flat roof.
    shade = shaded_fractions(site, layout, np.array([60.0]), np.array([180.0]))[layout.modules.roof == 1]
    assert shade.size and (shade == (height is not None)).all()


def test_a_roof_of_unknown_height_still_shades_its_own_planes():
    house = {"outline": [[0, 0], [16, 0], [16, 16], [8, 16], [8, 8], [0, 8]], "shape": "hip", "slope": 45}
    shades = []
    for roofs in ([house], [house, {"outline": rectangle(5, 5, x=500)}]):
        site = greensboro_site(roof=roofs, layout={"hours": "noon", "min_sun_altitude": 60})
        shades.append(shaded_fractions(site, lay_out(site), np.array([80.0]), np.array([60.0])).sum())
    assert shades[0] == shades[1] > 1


def test_the_loops_compile_where_no_cache_can_be_written(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])
    assert compiled()(lambda value: value + 1)(1) == 2


@pytest.mark.parametrize(
    ("wide", "high", "halves", "lost"),
    [(1.8, 1.2, 1, [1, 0, 0]), (1.8, 1.2, 2, [1, 0, 0]), (1.2, 1.8, 1, [1, 1, 1]), (1.2, 1.8, 2, [0.5, 0.5, 0.5])],
)
def test_a_shadow_on_the_lowest_cells_darkens_the_substrings_that_cross_it(wide, high, halves, lost):
    module = np.array([[[0, 0, 0], [wide, 0, 0], [wide, high, 0], [0, high, 0.0]]])
    wall = np.array([[[-9, -1, -1], [9, -1, -1], [9, -1, 1.2], [-9, -1, 1.2]]])
    out = np.zeros((1, 1, 4), dtype=np.uint8)
    cast_shade(module, wall, np.array([[0, -1, 1]]) / np.sqrt(2), halves, out)
    assert out[0, 0] / 255 == pytest.approx([0.2 / high, *lost], abs=0.005)


def circuit_power(light):
    """The best power of diode-model substrings in series, each with an ideal bypass diode, in full substrings."""
    current = np.linspace(0, 14.1, 600)[:, None]

    def best(suns):
        volts = pvlib.pvsystem.v_from_i(current, 14.1 * suns, 2e-11, 0.05, 200 / suns, 0.47)
        return (current[:, 0] * np.maximum(volts, 0).sum(axis=1)).max()

    return best(light / 1000) / best(np.ones(1))


@pytest.mark.parametrize(
    "lost", [[0] * 12, [1] + [0] * 11, [1, 0, 0] * 4, [0.5] * 9 + [0] * 3, [0.1] * 3 + [0] * 9, [1] * 11 + [0]]
)
def test_a_strings_power_is_close_to_that_of_its_circuit(lost):
    direct = np.zeros((4, 1, 4), dtype=np.uint8)
    direct[:, 0, 1:] = np.round(255 * np.reshape(lost, (4, 3)))
    light, first = np.array([[[800.0], [200], [0], [0]]]), np.zeros(4, dtype=np.int64)
    power, by_module = np.zeros(1), np.zeros(4)
    gain = np.full((1, 1), 3 / 1000)
    add_string(np.arange(4), first, light, gain, first[:1], direct, np.ones((4, 4)), False, power, by_module)
    assert power[0] / 12 == pytest.approx(circuit_power(1000 - 800 * np.array(lost)) / 12, abs=0.025)
    assert by_module.sum() == pytest.approx(power[0])
