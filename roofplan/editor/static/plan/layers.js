// The layout and the site's shapes, drawn on the page.

import { byId, classes, html, number, show, svg } from "../dom.js";
import { pathOf } from "../geometry.js";
import { currentResults, on, samePath, shapes, store } from "../store.js";

const ZONES = [
  { key: "shade", style: "shade", label: "Shaded" },
  { key: "walkways", style: "path", label: "Path" },
  { key: "keep_outs", style: "kept-out", label: "Keep-out" },
  { key: "inside_setback", style: "setback", label: "Setback" },
];

const area = (rings, style, attributes) =>
  rings.length > 0 && svg("path", { d: pathOf(rings), class: style, ...attributes });

on("layout view", () => {
  const planes = store.layout?.planes ?? [];
  const zones = store.view === "layout" ? ZONES : [];
  show(
    byId("planes"),
    planes.map((plane) => area(plane.rings, "plane")),
    zones.map(({ key, style }) =>
      area(
        planes.flatMap((plane) => plane[key]),
        style,
      ),
    ),
    // These include repeats, and what comes from files.
    (store.layout?.obstacles ?? []).map((ring) => area([ring], "shape copy obstacle")),
    (store.layout?.neighbours ?? []).map((ring) => area([ring], "shape copy neighbour")),
  );
});

on("layout results isWaiting faults view", () => {
  byId("stage").classList.toggle("is-stale", store.faults.length > 0);
  byId("stage").dataset.view = store.view;
  const results = currentResults();
  const wiring = store.view === "strings" && results?.wiring;
  const light = store.view === "light" && results?.light;
  const modules = store.layout?.modules ?? [];
  const fills = modules.map((_, index) => (light ? light.colours[light.steps[index]] : null));
  for (const string of wiring?.strings ?? []) for (const index of string.modules) fills[index] = string.tint;
  const byFill = new Map([...new Set(fills)].map((fill) => [fill, []]));
  modules.forEach((corners, index) => byFill.get(fills[index]).push(corners));
  show(
    byId("modules"),
    [...byFill].map(([fill, rings]) => area(rings, classes("module", fill && "plain"), { style: { fill } })),
  );
  show(
    byId("wiring"),
    wiring && svg("path", { d: pathOf(wiring.cables, false), class: "cable" }),
    wiring &&
      wiring.strings.map(({ line, colour }) =>
        svg("path", { d: pathOf([line], false), class: "string", stroke: colour }),
      ),
  );
  const legend = modules.length > 0 && !store.faults.length && legendOf(wiring, light);
  show(byId("legend"), legend);
  byId("legend").hidden = !legend;
});

function legendOf(wiring, light) {
  const key = (style, label) =>
    html("span", { class: "key" }, svg("svg", null, svg("rect", { width: 16, height: 11, class: style })), label);
  if (store.view === "layout") {
    const present = ZONES.filter((zone) => store.layout.planes.some((plane) => plane[zone.key].length));
    return [key("module", "Module"), present.map((zone) => key(zone.style, zone.label))];
  }
  if (light) {
    const step = (edge, index) =>
      html("i", { style: { background: light.colours[index] } }, html("span", null, number(edge, edge % 1 ? 1 : 0)));
    return [light.title, html("div", { class: "steps" }, light.edges.map(step))];
  }
  if (wiring)
    return wiring.has_microinverters
      ? "Each colour is a branch of microinverters."
      : "Each colour is a string; cables are red.";
  if (!["strings", "light"].includes(store.view)) return null;
  return store.isWaiting ? "Working it out…" : "There is none to show. The findings say why.";
}

on("state held selected", () => {
  show(byId("shapes"), shapes().map(drawn));
});

function drawn(shape) {
  const isSelected = samePath(shape.path, store.selected);
  const style = classes(
    "shape",
    shape.kind,
    shape.source && "locked",
    isSelected && "selected",
    shape.crossing && "crossing",
  );
  const [cx, cy] = shape.points[0] ?? [];
  if (shape.form === "point") return null;
  if (shape.form === "circle")
    return ["halo", style].map((each) => svg("circle", { cx, cy, r: shape.radius, class: each }));
  const d = pathOf(shape.form === "file" ? shape.rings : [shape.points], shape.form !== "line");
  return ["halo", style].map((each) => svg("path", { d, class: each }));
}
