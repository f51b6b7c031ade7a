// The Site tab: the selected shape, the list of shapes, and the picture.

import { button, byId, classes, html, number, sentence, show } from "../dom.js";
import { chooseFile } from "../files.js";
import { middleOf } from "../geometry.js";
import { isOnScreen, lookAt, toScreen } from "../plan/viewport.js";
import { act, edit, look } from "../server.js";
import { currentLayout, isWithin, on, picture, roofs, samePath, selectedShape, store, update } from "../store.js";
import { canDuplicate, duplicate } from "../tools/moving.js";
import { cornersOf } from "../tools/snap.js";
import { chooseTool } from "../tools/toolbox.js";
import { Fields } from "./fields.js";
import { jobFields } from "./job.js";

const FORMS = { flat: "Flat", pitched: "One slope", gable: "Gable", hip: "Hip" };
const TURNS = { pitched: "Fall to the next wall", gable: "Turn the ridge" };
const USUAL_ZOOM = 19;
const LONGEST_LIST = 20; // in a longer one, only the selected roof shows what is on it

const heading = html("div");
let inspected = null; // the selected shape's path and fields

on("state selected", async () => {
  const shape = selectedShape();
  if (!samePath(shape?.path, inspected?.path)) {
    const send = (name, text) => edit({ edit: "shape-field", path: shape.path, name, text });
    inspected = shape && { path: shape.path, fields: new Fields(send), rows: [] };
    show(byId("inspector"), shape && [heading, inspected.fields.element]);
    if (shape) requestAnimationFrame(() => byId("inspector").parentElement.scrollTo(0, 0)); // once its tab shows
  }
  if (!shape) return;
  show(heading, headingOf(shape));
  const asked = inspected;
  const form = await look("form", { shape: store.state.shapes.findIndex(({ path }) => samePath(path, shape.path)) });
  if (form) asked.fields.show((asked.rows = form.fields));
});

on("faults results", () => inspected?.fields.show(inspected.rows));

function headingOf(shape) {
  const { path, name, source, form, roof_form: roofForm } = shape;
  const copy = canDuplicate(shape) && button("Duplicate", duplicate, { class: "link", title: "Ctrl+D" });
  const remove = button("Delete", () => edit({ edit: "delete", path }), { class: "link danger" });
  const choice = ([key, label]) =>
    button(label, () => edit({ edit: "form", path, form: key }), { "aria-pressed": `${key === roofForm}` });
  const consequence =
    form === "file"
      ? "Taking over writes all outlines from files into the site file, which then no longer follows them."
      : "Flush skylights and thin pipes do not show in it. Take it over once you have checked the roof.";
  return [
    html("h2", null, html("span", null, sentence(name)), copy, remove),
    source && html("p", null, `From ${source}. ${consequence}`),
    source &&
      html(
        "div",
        { class: "buttons" },
        button("Take over for editing", () => edit({ edit: "take-over", path })),
      ),
    roofForm && !source && html("div", { class: "segments" }, Object.entries(FORMS).map(choice)),
    TURNS[roofForm] && !source && button(TURNS[roofForm], () => edit({ edit: "turn", path }), { class: "link" }),
  ];
}

on("state selected layout faults", () => {
  const all = store.state.shapes.filter((shape) => shape.kind !== "remove");
  const isUnfolded = ({ path }) => path.length <= 2 || isWithin(store.selected ?? [], path.slice(0, 2));
  const listed =
    all.length > LONGEST_LIST && roofs().length > 1
      ? all.filter((shape) => shape.path[0] !== "roof" || isUnfolded(shape))
      : all;
  const counts = new Map();
  const layout = currentLayout();
  for (const plane of layout?.plane_of_module ?? []) {
    const entry = layout.planes[plane].roof[1];
    counts.set(entry, (counts.get(entry) ?? 0) + 1);
  }
  const row = (shape) => {
    const isOnRoof = shape.path[0] === "roof" && shape.kind !== "roof";
    const count =
      shape.kind === "roof" && layout && html("small", null, `${number(counts.get(shape.path[1]) ?? 0)} modules`);
    return button([sentence(shape.name), count], () => select(shape), {
      class: classes("shape-row", shape.kind, isOnRoof && "on-roof"),
      "aria-pressed": `${samePath(shape.path, store.selected)}`,
    });
  };
  show(byId("shape-list"), listed.length > 0 && [html("h2", null, "On the site"), listed.map(row)]);
  byId("rules").hidden = !roofs().length;
});

function select(shape) {
  const points = cornersOf(shape);
  if (points.length && !points.map(toScreen).some(isOnScreen)) lookAt(middleOf(points));
  update({ selected: shape.path, tool: "select" });
}

show(byId("rules"), html("h2", null, "Where modules may go"), jobFields("layout"));

const pictureButtons = html("div");
const credit = html("div", null, jobFields("picture"));
const zoom = html("input", { type: "number", min: 1, max: 23, value: USUAL_ZOOM, "aria-label": "Zoom level" });
const fetchTiles = button("Fetch", () => act("tiles", { zoom: zoom.value }));
const tiles = html("label", { class: "field" }, html("span", null, "Map tiles at zoom"), zoom, fetchTiles);
show(byId("picture-panel"), pictureButtons, credit, tiles);

on("state tool", () => {
  const { picture: stated, tiles_from: host } = store.state;
  const shown = picture();
  const tool = (name, label) => button(label, () => chooseTool(name), { "aria-pressed": `${store.tool === name}` });
  const byHand = shown && !shown.places_itself;
  show(
    pictureButtons,
    html(
      "h2",
      null,
      "Picture",
      stated && button("Remove", () => edit({ edit: "remove-picture" }), { class: "link danger" }),
    ),
    html("p", null, pictureText(stated)),
    html(
      "div",
      { class: "buttons" },
      byHand && tool("scale", "Set scale"),
      byHand && shown.has_scale && [tool("north", "Set north")],
      shown?.has_scale && tool("move-picture", "Move"),
      button(stated ? "Replace…" : "Choose a picture…", () => chooseFile("picture")),
    ),
  );
  credit.hidden = !shown;
  tiles.hidden = !host;
  tiles.title = `From ${host}, round the place that is given under Job`;
});

function pictureText(stated) {
  if (!stated) return "None. A picture is printed under the layout, and changes no result.";
  if (stated.fault) return stated.fault;
  if (!stated.has_scale) return `${stated.name} has no scale yet.`;
  const centimetres = Math.hypot(stated.matrix[0], stated.matrix[1]) * store.state.unit_m * 100;
  const north = stated.places_itself ? "It placed itself." : "Check that its north agrees with the arrow.";
  return `${stated.name}, ${centimetres.toPrecision(3)} cm a pixel. ${north}`;
}
