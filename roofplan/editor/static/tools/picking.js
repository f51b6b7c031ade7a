// What is under the pointer.

import { boundsOf, contains, distance, distanceTo, edgesOf, least, signedArea } from "../geometry.js";
import { isOnTag, lengthLabels } from "../plan/marks.js";
import { PIN_PX, pins } from "../plan/overlay.js";
import { pixels, toScreen } from "../plan/viewport.js";
import { currentLayout, selectedShape, store } from "../store.js";

const HANDLE_PX = 9;
const EDGE_PX = 5;
const GRIP_OFF_PX = 26;

export const hasCorners = (shape) => shape.form === "outline" || shape.form === "line";
export const edges = (shape) => edgesOf(shape.points, shape.form === "outline");
export const rimOf = (circle) => [circle.points[0][0] + circle.radius, circle.points[0][1]];

/** A roof is moved by a grip beside it, since a drag inside it pans. */
export function gripOf(roof) {
  const [[left], [, top]] = boundsOf(roof.points);
  const [x, y] = toScreen(least(roof.points, (corner) => distance(corner, [left, top])));
  return [x - GRIP_OFF_PX, y - GRIP_OFF_PX];
}

/** The smallest things first: { is, … }, or null. */
export function pick(pointer) {
  const { point, screen } = pointer;
  const { shapes } = store.state;
  const isNear = (spot) => distance(toScreen(spot), screen) < HANDLE_PX + 2;
  const selected = selectedShape();
  const part = selected && !selected.source && partOf(selected, pointer);
  if (part && part.is !== "edge") return { ...part, shape: selected };
  const pin = pins().find((each) => distance(each.screen, screen) <= PIN_PX);
  if (pin) return { is: "finding", ...pin };
  const marked = shapes.find((shape) => shape.form === "point" && isNear(shape.points[0]));
  if (marked) return { is: marked.kind === "remove" ? "removed" : "shape", shape: marked };
  if (part) return { ...part, shape: selected };
  const onRoof = smallest(
    shapes.filter((shape) => shape.kind !== "roof" && (isOnEdge(shape, point) || covers(shape, point))),
  );
  const roofs = shapes.filter((shape) => shape.kind === "roof");
  const byEdge = roofs.find((roof) => isOnEdge(roof, point));
  if (byEdge && !onRoof?.kind.match(/obstacle|walkway|keep_out/)) return { is: "shape", shape: byEdge };
  const module = currentLayout()?.modules.findIndex((corners) => contains(corners, point)) ?? -1;
  if (module >= 0 && !(onRoof && isOnEdge(onRoof, point))) return { is: "module", module };
  const shape = onRoof ?? smallest(roofs.filter((roof) => covers(roof, point)));
  return shape ? { is: "shape", shape } : null;
}

function partOf(shape, { point, screen }) {
  const apart = (spot) => distance(toScreen(spot), screen);
  if (shape.form === "circle") return apart(rimOf(shape)) < HANDLE_PX ? { is: "rim" } : null;
  if (!hasCorners(shape)) return null;
  const corner = least(shape.points.keys(), (index) => apart(shape.points[index]));
  if (apart(shape.points[corner]) < HANDLE_PX) return { is: "corner", corner };
  if (shape.kind === "roof" && distance(gripOf(shape), screen) < HANDLE_PX + 3) return { is: "grip" };
  const label = lengthLabels(shape.points, shape.form === "outline").find((each) =>
    isOnTag(each.screen, each.text, screen),
  );
  if (label) return { is: "label", ...label };
  const edge = edges(shape).findIndex((each) => distanceTo(each, point) < pixels(EDGE_PX));
  return edge < 0 ? null : { is: "edge", edge };
}

const ringsOf = (shape) => (shape.form === "outline" ? [shape.points] : shape.rings);

function isOnEdge(shape, point) {
  if (shape.form === "circle") return Math.abs(distance(shape.points[0], point) - shape.radius) < pixels(EDGE_PX);
  const all = shape.form === "line" ? edges(shape) : ringsOf(shape).flatMap((ring) => edgesOf(ring, true));
  return all.some((edge) => distanceTo(edge, point) < pixels(EDGE_PX));
}

function covers(shape, point) {
  if (shape.form === "circle") return distance(shape.points[0], point) < shape.radius;
  return ringsOf(shape).some((ring) => contains(ring, point));
}

function smallest(shapes) {
  return least(shapes, (shape) =>
    shape.radius ? Math.PI * shape.radius ** 2 : Math.abs(signedArea(ringsOf(shape)[0] ?? [])),
  );
}
