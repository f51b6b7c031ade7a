// Selecting, reshaping and moving; removing a module and putting it back.

import { svg } from "../dom.js";
import {
  crossesItself,
  direction,
  distance,
  dot,
  middleOf,
  minus,
  nearestOn,
  pathOf,
  plus,
  square,
  times,
} from "../geometry.js";
import { say } from "../messages.js";
import { at, drawLabels, handle, lengthLabels, rightAngles } from "../plan/marks.js";
import { toScreen } from "../plan/viewport.js";
import { edit, tryOut } from "../server.js";
import { currentLayout, picture, roofs, samePath, selectedShape, store, update } from "../store.js";
import { askLength } from "./length-box.js";
import { moved, nudge } from "./moving.js";
import { edges, gripOf, hasCorners, pick, rimOf } from "./picking.js";
import { drawSnap, guidesThrough, snapped } from "./snap.js";
import { tipFor } from "./tips.js";
import { Tool } from "./tool.js";

const CURSORS = { corner: "move", edge: "move", rim: "ew-resize", grip: "move", label: "text" };
const ARROW = "M-9 0H9M4-4 9 0 4 4";
const FOUR_ARROWS = "M-7 0H7M0-7V7M-5-2-7 0-5 2M5-2 7 0 5 2M-2-5 0-7 2-5M-2 5 0 7 2 5";

export class SelectTool extends Tool {
  under = null;
  snap = null;

  hint() {
    const shape = selectedShape();
    if (!roofs().length)
      return picture() ? "Scroll to zoom in on the building, then choose Roof and click its corners." : "";
    if (store.view === "shadows") return "";
    if (shape?.crossing) return "This outline crosses itself. Drag the corner back, or undo.";
    if (shape?.source) return `This outline comes from ${shape.source}. Take it over to reshape it.`;
    if (shape && hasCorners(shape))
      return "Drag a corner or an edge; click a length to type it. A double click adds or removes a corner.";
    return shape
      ? `Drag ${shape.kind === "equipment" ? "the inverter" : shape.name} to move it, or use the arrow keys.`
      : "Click a shape to change it, or a module to remove it. Drag to pan, scroll to zoom.";
  }

  move(pointer) {
    this.under = pick(pointer);
    return {
      cursor: this.under ? (CURSORS[this.under.is] ?? "pointer") : "grab",
      tip: tipFor(this.under, pointer.point),
    };
  }

  click(pointer) {
    const under = pick(pointer);
    this.under = null;
    if (!under) update({ selected: null });
    else if (under.is === "module") removeModule(under.module);
    else if (under.is === "removed") edit({ edit: "delete", path: under.shape.path });
    else if (under.is === "finding") update({ tab: "findings", shownFinding: under.index });
    else if (under.is === "label") typeLength(under);
    else update({ selected: under.shape.path, tab: "site" });
  }

  doubleClick(pointer) {
    const { is, shape, edge, corner } = pick(pointer) ?? {};
    if (is === "corner") edit({ edit: "remove-corner", path: shape.path, corner });
    if (is === "edge")
      edit({ edit: "add-corner", path: shape.path, edge, point: nearestOn(edges(shape)[edge], pointer.point) });
  }

  grab(start) {
    const under = pick(start);
    const shape = under?.shape;
    if (!shape || shape.source || under.is === "label" || under.is === "removed") return null;
    if (under.is === "shape" && (shape.kind === "roof" || shape.kind === "holes")) return null;
    this.under = null;
    update({ selected: shape.path, tab: "site" });
    let latest = null;
    return {
      drag: (pointer) => {
        latest =
          under.is === "shape" || under.is === "grip"
            ? moved(shape, start, pointer)
            : this.reshaped(under, start, pointer);
        update({ held: { shapes: latest.shapes } });
        tryOut(latest.edit);
      },
      drop: () => {
        this.snap = null;
        edit(latest.edit);
      },
    };
  }

  reshaped({ is, shape, corner, edge }, start, pointer) {
    let { points, radius } = shape;
    if (is === "rim") radius = Math.max(distance(points[0], pointer.point), 0.01);
    else if (is === "corner") {
      this.snap = snapped(pointer, cornerGuides(shape, corner), shape.path);
      points = points.with(corner, this.snap.point);
    } else {
      const across = square(direction(...edges(shape)[edge]));
      points = shifted(points, [edge, edge + 1], times(across, dot(minus(pointer.point, start.point), across)));
    }
    const crossing = shape.form === "outline" && crossesItself(points, true);
    return {
      shapes: [{ ...shape, points, radius, crossing }],
      edit: { edit: "reshape", path: shape.path, points, radius },
    };
  }

  key(event) {
    const shape = selectedShape();
    if (!shape) return false;
    if (event.key !== "Delete" && event.key !== "Backspace") return nudge(shape, event);
    edit({ edit: "delete", path: shape.path });
    return true;
  }

  cancel() {
    [this.under, this.snap] = [null, null];
    return false;
  }

  draw() {
    const shape = selectedShape();
    const hovered =
      this.under?.is === "module" && store.view === "layout" && currentLayout()?.modules[this.under.module];
    return [
      hovered && svg("path", { d: pathOf([hovered.map(toScreen)]), class: "hovered" }),
      drawSnap(this.snap),
      shape && !shape.source && handlesOf(shape),
    ];
  }
}

function handlesOf(shape) {
  if (shape.form === "circle") return handle(rimOf(shape));
  if (!hasCorners(shape)) return null;
  const grip = [svg("circle", { r: 11, class: "handle" }), svg("path", { d: FOUR_ARROWS, class: "handle-arrows" })];
  return [
    drawLabels(lengthLabels(shape.points, shape.form === "outline")),
    store.held && rightAngles(shape.points, shape.form === "outline"),
    shape.points.map(handle),
    shape.kind === "roof" && at(gripOf(shape), null, grip),
    !store.held &&
      currentLayout()
        ?.planes.filter((plane) => samePath(plane.roof, shape.path))
        .map(fallArrow),
  ];
}

/** Down the slope. */
function fallArrow({ middle, fall }) {
  if (!distance(fall, [0, 0])) return null;
  const transform = `rotate(${(Math.atan2(-fall[1], fall[0]) * 180) / Math.PI})`;
  return at(
    toScreen(middle),
    null,
    ["halo", "fall"].map((style) => svg("path", { d: ARROW, transform, class: style })),
  );
}

function shifted(points, corners, by) {
  return points.map((point, index) =>
    corners.some((corner) => corner % points.length === index) ? plus(point, by) : point,
  );
}

/** Through each neighbouring corner, square to its other edge. */
function cornerGuides({ points, form }, corner) {
  const pointAt = (index) => (form === "outline" ? points.at(index % points.length) : points[index]);
  return [-1, 1].flatMap((step) => {
    const [next, beyond] = [pointAt(corner + step), pointAt(corner + 2 * step)];
    return next ? guidesThrough(next, direction(next, beyond ?? points[corner])) : [];
  });
}

/** The wall at the edge's end moves along with it, so that right angles stay right. */
function typeLength({ shape, edge, screen, text }) {
  askLength(screen, { text: text.split(" ")[0].replaceAll(",", "") }, (length) => {
    const [start, end] = edges(shape)[edge];
    const isPolygon = shape.form === "outline";
    const later = [...shape.points.keys()].filter((index) => index > edge);
    const corners = isPolygon ? [edge + 1, edge + 2].slice(0, shape.points.length - 2) : later;
    const points = shifted(shape.points, corners, times(direction(start, end), length - distance(start, end)));
    edit({ edit: "reshape", path: shape.path, points });
  });
}

let hasToldOfTarget = false;

function removeModule(module) {
  const layout = currentLayout();
  const plane = layout.planes[layout.plane_of_module[module]];
  if (layout.has_spare_room && !hasToldOfTarget) {
    hasToldOfTarget = true;
    say("The load or a set count says how many modules there are, so another place is used instead.");
  }
  edit({
    edit: "remove-module",
    path: plane.roof,
    point: middleOf(layout.modules[module]),
    is_on_grid: plane.is_on_grid,
  });
}
