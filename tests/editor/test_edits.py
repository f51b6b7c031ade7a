import json
from functools import partial

import numpy as np
import pytest
import shapely

from roofplan.editor.edits.background import set_picture
from roofplan.editor.picture import shown_picture
from roofplan.editor.views.layout import layout_view
from roofplan.editor.views.solids import solids_view, sun_view
from roofplan.site.errors import InputError
from tests.editor.support import FLAT, PLACE, do, grey_picture, layout_of, session_on
from tests.support import codes, rectangle

ROOF = ["roof", 0]
IN_FEET = '[sketch]\nunits = "ft"\nbearing = 90\n\n'


def test_a_dragged_corner_is_all_that_is_rewritten(tmp_path):
    session = session_on(tmp_path, FLAT.replace("[20, 0]", '["2000 cm", 0]'))
    tables = do(session, "reshape", path=ROOF, points=[[0, 0], [20, 0], [21.23456, 12], [0, 12]])
    assert tables["roof"][0]["outline"] == [[0, 0], ["2000 cm", 0], [21.235, 12], [0, 12]]


def test_the_page_is_the_sketch(tmp_path):
    session = session_on(tmp_path, IN_FEET + PLACE)
    assert do(session, "add", kind="roof", points=rectangle(60, 40))["roof"][0]["height"] == 9.8  # 3 m
    plan = session.laid_out(session.draft)
    assert plan.layout.roofs[0].outline.bounds == pytest.approx((0, -18.288, 12.192, 0))  # +y is east
    view = layout_view(plan, session.draft.page)
    assert shapely.Polygon(view["planes"][0]["rings"][0]).bounds == (0, 0, 60, 40)
    assert shapely.box(0, 0, 60, 40).contains(shapely.multipolygons(view["modules"]).envelope)
    # At noon on the equinox the sun is due south, which is the page's +x, and 90° − 40° high.
    noon = sun_view(40, 81, session.draft.page)["vectors"][12 * 12]
    assert noon == pytest.approx([0.6428, 0, 0.7660], abs=1e-3)


def test_setbacks_by_edge_stay_with_their_walls(tmp_path):
    session = session_on(tmp_path, FLAT + 'setbacks = { edges = { 0 = 1, 2 = "3 m", 3 = 2 } }\n')
    tables = do(session, "add-corner", path=ROOF, edge=0, point=[10, 0])
    assert tables["roof"][0]["setbacks"]["edges"] == {"0": 1, "1": 1, "3": "3 m", "4": 2}
    tables = do(session, "remove-corner", path=ROOF, corner=4)
    assert tables["roof"][0]["outline"] == [[0, 0], [10, 0], [20, 0], [20, 12]]
    assert tables["roof"][0]["setbacks"]["edges"] == {"0": 1, "1": 1, "3": "3 m"}


def test_a_roof_moves_with_all_that_is_on_it(tmp_path):
    things = "remove = [[5, 1]]\nholes = [[[2, 2], [3, 2], [3, 3]]]\nwalkway = [{ path = [[0, 6], [20, 6]] }]\n"
    session = session_on(tmp_path, f"{FLAT}{things}obstacle = [{{ centre = [15, 9], size = [1, 1], height = 1 }}]\n")
    before = layout_of(session).modules.centres
    do(session, "move", path=ROOF, by=[100, 50])
    assert layout_of(session).modules.centres == pytest.approx(before + np.array([100, 50, 0]))


def test_an_obstacle_belongs_to_the_highest_roof_under_it(tmp_path):
    session = session_on(tmp_path, f"{FLAT}\n[[roof]]\noutline = {rectangle(5, 5)}\nheight = 4\n")
    tables = do(session, "add", kind="obstacle", points=rectangle(1, 1, 2, 2))
    assert ["obstacle" in roof for roof in tables["roof"]] == [False, True]
    tables = do(session, "move", path=["roof", 1, "obstacle", 0], by=[10, 0])
    assert [roof.get("obstacle") for roof in tables["roof"]] == [
        [{"outline": rectangle(1, 1, 12, 2), "height": 1}],
        None,
    ]


@pytest.mark.parametrize(("typed", "height"), [(None, 0), ("0.3", 0.3)])
def test_a_skylight_lies_flat_unless_it_was_given_a_height(tmp_path, typed, height):
    session, path = session_on(tmp_path, FLAT), [*ROOF, "obstacle", 0]
    do(session, "add", kind="obstacle", points=rectangle(1, 1, 2, 2))
    if typed:
        do(session, "shape-field", path=path, name="height", text=typed)
    tables = do(session, "shape-field", path=path, name="kind", text="skylight")
    assert tables["roof"][0]["obstacle"][0]["height"] == height


def test_a_picture_given_at_the_start_outlasts_restoring_unsaved_work(tmp_path):
    do(session_on(tmp_path, FLAT), "job-field", name="name", text="unsaved")
    session = session_on(tmp_path, FLAT)
    session.start_with(partial(set_picture, file=grey_picture(tmp_path / "shot.png")))
    session.answer_offer(restore=True)
    assert (session.draft.tables["name"], session.draft.tables["background"]) == ("unsaved", {"file": "shot.png"})


def test_a_rectangle_given_by_its_size_gets_corners_when_one_is_dragged(tmp_path):
    session = session_on(tmp_path, FLAT + "keep_out = [{ centre = [5, 5], size = [2, 4] }]\n")
    tables = do(session, "reshape", path=[*ROOF, "keep_out", 0], points=[[4, 3], [6, 3], [8, 7], [4, 7]])
    assert tables["roof"][0]["keep_out"] == [{"outline": [[4, 3], [6, 3], [8, 7], [4, 7]]}]


@pytest.mark.parametrize(("latitude", "first", "turned"), [(40, 200, 290), (-30, 20, 110)])
def test_one_slope_falls_to_the_wall_nearest_the_equator_and_then_to_the_next(tmp_path, latitude, first, turned):
    session = session_on(tmp_path, "[sketch]\nbearing = 20\n" + FLAT.replace("40", str(latitude)))
    assert do(session, "form", path=ROOF, form="pitched")["roof"][0]["facing"] == first
    assert do(session, "turn", path=ROOF)["roof"][0]["facing"] == turned


def test_each_form_leaves_none_of_the_last_ones_keys(tmp_path):
    session = session_on(tmp_path, FLAT + 'shape = "saw-tooth"\nslope = "3:12"\nfacing = 180\nteeth = 2\n')
    do(session, "form", path=ROOF, form="gable")
    assert {roof.plane.facing for roof in layout_of(session).roofs} == {0, 180}
    do(session, "turn", path=ROOF)
    assert {roof.plane.facing for roof in layout_of(session).roofs} == {90, 270}
    do(session, "form", path=ROOF, form="hip")
    assert [roof.plane.slope for roof in layout_of(session).roofs] == pytest.approx([14.036] * 4, abs=1e-3)
    do(session, "form", path=ROOF, form="flat")
    assert session.draft.text == FLAT


def remove_module(session, index):
    view = layout_view(session.laid_out(session.draft), session.draft.page)
    plane = view["planes"][view["plane_of_module"][index]]
    point = np.mean(view["modules"][index], axis=0).tolist()
    do(session, "remove-module", path=plane["roof"], point=point, is_on_grid=plane["is_on_grid"])
    return plane["is_on_grid"]


def test_a_removed_module_comes_back(tmp_path):
    session = session_on(tmp_path, IN_FEET + PLACE + f"[[roof]]\noutline = {rectangle(60, 40)}\n")
    text, before = session.draft.text, layout_of(session).modules.centres
    remove_module(session, 7)
    assert layout_of(session).modules.centres == pytest.approx(np.delete(before, 7, axis=0))
    do(session, "delete", path=[*ROOF, "remove", 0])
    assert session.draft.text == text


def test_removing_a_module_does_not_take_the_rest_off_their_grid(tmp_path):
    slanted = "[[roof]]\noutline = [[0, 0], [30, 0], [37, 20], [7, 20]]\n[layout]\nmodules = 40\n"
    session = session_on(tmp_path, PLACE + slanted)
    before = layout_of(session).modules.centres
    assert remove_module(session, 0)
    after = layout_of(session).modules.centres
    stays = np.linalg.norm(before[:, None] - after, axis=2).min(axis=1) < 1e-6
    assert not stays[0] and stays.mean() > 0.5


def test_the_inverter_moves_and_keeps_its_height(tmp_path):
    session = session_on(tmp_path, FLAT + "\n[electrical.service]\nbusbar = 200\n")
    assert do(session, "place-inverter", point=[20, 3])["electrical"]["equipment"] == [20, 3]
    session = session_on(tmp_path, FLAT + "\n[electrical]\nequipment = [0, 0, 1.5]\n")
    assert do(session, "place-inverter", point=[20, 3])["electrical"]["equipment"] == [20, 3, 1.5]


def test_a_crossing_outline_is_shown_and_not_saved(tmp_path):
    session = session_on(tmp_path, FLAT)
    do(session, "reshape", path=ROOF, points=[[0, 0], [20, 12], [20, 0], [0, 12]])
    assert session.state()["shapes"][0]["crossing"] == [10, 6]
    with pytest.raises(InputError, match="crosses itself"):
        session.save()
    assert session.path.read_text() == FLAT


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("load.yearly_kwh", "4500", {"load": {"yearly_kwh": 4500}}),
        ("load.yearly_kwh", "4,500", {"load": {"yearly_kwh": "4,500"}}),
        ("layout.max_shade", "7,5 %", {"layout": {"max_shade": 0.075}}),
        ("location.latitude", "-33.9, 18.4", {"location": {"latitude": -33.9, "longitude": 18.4}}),
        ("weather.monthly_ghi", "1,5 2; 3, 4,5,6", {"weather": {"monthly_ghi": [1.5, 2, 3, 4, 5, 6]}}),
        ("grid.tariff", "0,251", {"grid": {"tariff": 0.251}, "cost": {}}),
        ("cost.item.price.labour", "900", {"cost": {"item": [{"name": "labour", "price": 900}]}}),
        ("name", "1e3", {"name": "1e3"}),
    ],
)
def test_a_field_is_written_in_place_of_whatever_said_the_same(tmp_path, name, text, expected):
    session = session_on(tmp_path, '[load]\ndaily_kwh = 9\n[weather]\nsource = "estimate"\n')
    before = {"load": {"daily_kwh": 9}, "weather": {"source": "estimate"}}
    assert do(session, "job-field", name=name, text=text) == before | expected


def test_an_emptied_field_takes_its_empty_table_with_it(tmp_path):
    session = session_on(tmp_path, FLAT + "\n[load]\nyearly_kwh = 9\n")
    do(session, "job-field", name="load.yearly_kwh", text=" ")
    assert session.draft.text == FLAT


@pytest.mark.parametrize(("price", "kept"), [("price = 99", None), ('price = 0.3\nprice_per = "W"', 0.3)])
def test_a_new_part_does_not_keep_the_old_ones_ratings(tmp_path, price, kept):
    session = session_on(tmp_path, f"{FLAT}[module]\npower = 250\nlength = 1.6\n{price}\n")
    do(session, "part", table="module", name="generic-580w")
    assert (session.draft.site.module.power, session.draft.site.module.price) == (580, kept)


def with_picture(tmp_path, text):
    """400 × 300 pixels, shown 40 m wide until it is scaled."""
    session = session_on(tmp_path, text)
    session.change(partial(set_picture, file=grey_picture(tmp_path / "shot.png")))
    return session


def test_two_points_and_a_length_scale_a_picture_about_the_first(tmp_path):
    session = with_picture(tmp_path, FLAT)
    assert not shown_picture(session.draft).has_scale
    tables = do(session, "scale-picture", start=[10, -10], end=[16, -18], length="500 cm")  # 100 pixels apart
    assert tables["background"] == {"file": "shot.png", "pixel_size": 0.05, "top_left": [5, -5]}
    assert tables["roof"][0]["outline"] == rectangle(20, 12)


def test_what_was_traced_is_scaled_with_the_picture(tmp_path):
    session = with_picture(tmp_path, FLAT + "[[neighbour]]\ncentre = [-4, 2]\nradius = 2\nheight = 7\n")
    tables = do(session, "scale-picture", start=[0, 0], end=[20, 0], length="30", is_traced=True)
    assert (tables["background"]["pixel_size"], tables["roof"][0]["outline"]) == (0.15, rectangle(30, 18))
    assert tables["neighbour"] == [{"centre": [-6, 3], "radius": 3, "height": 7}]


@pytest.mark.parametrize("is_traced", [False, True])
def test_the_way_that_is_pointed_out_on_the_picture_becomes_north(tmp_path, is_traced):
    session = with_picture(tmp_path, "[sketch]\nbearing = 10\n" + FLAT + "slope = 30\nfacing = 190\n")
    do(session, "scale-picture", start=[0, 0], end=[10, 0], length="10")
    tables = do(session, "north", start=[0, 0], end=[5, 0], is_traced=is_traced)
    left, right = session.draft.site.origin.picture.to_site(np.array([[0, 0], [100, 0]]))
    assert right - left == pytest.approx([0, 10])
    assert tables["roof"][0]["facing"] == (90 if is_traced else 190)  # it falls to the foot of the page


def map_of_two_roofs(tmp_path):
    def square(longitude, **properties):
        ring = np.array(rectangle(3e-4, 2e-4, longitude, 45))[[0, 1, 2, 3, 0]].tolist()
        return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}

    features = [square(7, height=9), square(7.0004, slope=20, azimuth=180)]
    (tmp_path / "map.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    vent = "obstacle = [{ centre = [-20, 0], radius = 1, height = 1 }]"
    return f'[[roof]]  # both\nfile = "map.geojson"\nsetback = "1 m"  # wide\n{vent}\n'


def on_earth(session):
    modules = layout_of(session).modules
    by_roof = np.argsort(modules.roof, kind="stable")
    return session.draft.site.origin.geo.to_lonlat(modules.centres[by_roof, :2])


@pytest.mark.parametrize("sketch", ["", IN_FEET.replace("90", "20")])
def test_outlines_that_are_taken_over_hold_the_same_modules_in_the_same_places(tmp_path, sketch):
    session = session_on(tmp_path, sketch + map_of_two_roofs(tmp_path))
    before = on_earth(session)
    with pytest.raises(InputError, match="Take it over"):
        do(session, "move", path=ROOF, by=[1, 0])
    do(session, "take-over", path=ROOF)
    (tmp_path / "map.geojson").unlink()
    assert on_earth(session) == pytest.approx(before, abs=1e-8)  # a millimetre
    assert '[[roof]]  # both\nsetback = "1 m"  # wide\n' in session.draft.text


def test_a_roof_drawn_beside_those_of_a_map_moves_none_of_them(tmp_path):
    session = session_on(tmp_path, "[location]\nlatitude = 45.01\nlongitude = 7.01\n" + map_of_two_roofs(tmp_path))
    before = session.state()["shapes"][0]["rings"]
    do(session, "add", kind="roof", points=rectangle(10, 10, 0, 50))
    assert np.array(session.state()["shapes"][0]["rings"]) == pytest.approx(np.array(before), abs=2e-3)


def test_a_module_is_removed_from_one_roof_of_a_file_with_no_warning_for_the_other(tmp_path):
    session = session_on(tmp_path, map_of_two_roofs(tmp_path))
    count = layout_of(session).module_count
    remove_module(session, 3)
    assert layout_of(session).module_count == count - 1
    assert "nothing-removed" not in codes(layout_of(session).findings)


def test_a_surveyed_roof_is_reshaped_only_once_it_is_taken_over(tmp_path):
    session = session_on(tmp_path, FLAT + "survey = { points_per_m2 = 9, misfit = 0.02 }\n")
    with pytest.raises(InputError, match="Take it over"):
        do(session, "move", path=ROOF, by=[1, 0])
    do(session, "take-over", path=ROOF)
    assert session.draft.text == FLAT


def test_findings_are_placed_where_they_apply(tmp_path):
    gable = 'shape = "gable"\nslope = 45\nobstacle = [{ name = "stray", centre = [30, 4], size = [1, 1] }]\n'
    session = session_on(tmp_path, FLAT + gable)
    findings = layout_view(session.laid_out(session.draft), session.draft.page)["findings"]
    places = {finding["message"][:16]: finding["places"] for finding in findings}
    assert places["Obstacle 'stray'"] == [[30, 4]]
    assert places["Some modules fac"] == [[10, 9]]  # the middle of the north slope


def test_the_solids_have_the_sizes_of_the_site(tmp_path):
    gable = 'shape = "gable"\nslope = 45\nheight = 3\n[[neighbour]]\ncentre = [-9, 0]\nsize = [2, 2]\nheight = 7\n'
    session = session_on(tmp_path, FLAT + gable)
    materials = solids_view(layout_of(session), session.draft.page)["materials"]

    def area(material):
        first, second, third = np.reshape(materials[material], (-1, 3, 3)).transpose(1, 0, 2)
        return np.linalg.norm(np.cross(second - first, third - first), axis=1).sum() / 2

    assert area("roof") == pytest.approx(240 * 2**0.5)
    assert area("neighbour") == pytest.approx(4 + 8 * 7)
    assert area("module") == pytest.approx(layout_of(session).module_count * 1.722 * 1.134, rel=1e-3)
