// What lies over the plan: equipment, removed modules, findings, and whatever the tool draws.

import { byId, classes, show, svg } from "../dom.js";
import { distance, plus } from "../geometry.js";
import { currentResults, findings, on, samePath, shapes, store } from "../store.js";
import { activeTool } from "../tools/toolbox.js";
import { at, tag } from "./marks.js";
import { toScreen } from "./viewport.js";
import { wiringTags } from "./wiring-tags.js";

export const PIN_PX = 10;

on("state layout results isWaiting faults held selected viewport cursor tool view shownFinding", () => {
  byId("hint").textContent = activeTool().hint();
  if (store.view === "solid") return show(byId("overlay"));
  turnNorthArrow(0);
  return show(
    byId("overlay"),
    store.view === "strings" && wiringTags(),
    shapes().map(pointMark),
    activeTool().draw(),
    pins().map(pin),
  );
});

/** `viewTurn` is how far the view has turned the page anticlockwise, in degrees. */
export function turnNorthArrow(viewTurn) {
  byId("north").lastElementChild.setAttribute("transform", `rotate(${-store.state.bearing - viewTurn})`);
}

function pointMark(shape) {
  if (shape.form !== "point") return null;
  const screen = toScreen(shape.points[0]);
  if (shape.kind === "remove")
    return at(screen, "removed", svg("circle", { r: 7 }), svg("path", { d: "M-3-3 3 3M-3 3 3-3" }));
  if (shape.kind === "equipment" && store.view === "strings" && currentResults()?.wiring) return null;
  const isSelected = samePath(shape.path, store.selected);
  return tag(screen, shape.kind === "equipment" ? "INV" : "D", "device", isSelected && "selected");
}

/**
 * Errors and warnings at their places, and a note too while it is pointed at. Those at one place stand side by side.
 */
export function pins() {
  const placed = [];
  findings().forEach((finding, index) => {
    const isShown = index === store.shownFinding;
    if (store.held?.shapes && finding.severity !== "error") return;
    for (const place of finding.severity !== "info" || isShown ? finding.places : []) {
      let screen = toScreen(place);
      while (placed.some((other) => distance(other.screen, screen) < 2 * PIN_PX))
        screen = plus(screen, [2 * PIN_PX, 0]);
      placed.push({ finding, index, screen, isShown });
    }
  });
  return placed;
}

function pin({ finding, index, screen, isShown }) {
  const ring = isShown && svg("circle", { r: PIN_PX + 6, class: "pin-ring" });
  const badge = at([0, 0], "pin", svg("circle", { r: PIN_PX }), svg("text", null, `${index + 1}`));
  return at(screen, classes("finding-pin", finding.severity), ring, badge);
}
