// Snapping to corners, walls and right angles. Holding Alt turns it off.

import { svg } from "../dom.js";
import {
  cross,
  direction,
  distance,
  distanceTo,
  dot,
  edgesOf,
  least,
  meeting,
  minus,
  nearestOn,
  plus,
  square,
  times,
} from "../geometry.js";
import { at, line } from "../plan/marks.js";
import { pixels, toScreen } from "../plan/viewport.js";
import { isWithin, picture, roofs, store } from "../store.js";

const CORNER_PX = 9;
const GUIDE_PX = 7;
const WALL_PX = 5;
const GUIDE_OVERRUN_PX = 30;

/** The two lines through a point: along a direction, and square to it. */
export const guidesThrough = (point, along) =>
  along
    ? [
        { point, along },
        { point, along: square(along) },
      ]
    : [];

export const cornersOf = (shape) => [...shape.points, ...shape.rings.flat()];

const othersThan = (own) =>
  store.state.shapes.filter((shape) => shape.kind !== "remove" && !(own && isWithin(shape.path, own)));

function wallsOf(shapes) {
  const rings = shapes.filter((shape) => shape.kind === "roof").flatMap((roof) => [roof.points, ...roof.rings]);
  return rings.flatMap((ring) => edgesOf(ring, true));
}

/** The step that brings a corner of a moved roof to another roof's corner, or else to its wall. */
export function stepToJoin(points, own) {
  const others = othersThan(own).filter((shape) => shape.kind === "roof");
  const shortest = (steps, reachPx) =>
    least(
      steps.filter((step) => Math.hypot(...step) < pixels(reachPx)),
      (step) => Math.hypot(...step),
    );
  const toCorners = others.flatMap(cornersOf).flatMap((corner) => points.map((point) => minus(corner, point)));
  const toWalls = wallsOf(others).flatMap((wall) => points.map((point) => minus(nearestOn(wall, point), point)));
  return shortest(toCorners, CORNER_PX) ?? shortest(toWalls, WALL_PX) ?? [0, 0];
}

/** `own` is the path of a shape whose corners do not count. */
export function snapped(pointer, guides = [], own = null) {
  const { point } = pointer;
  if (pointer.isFree) return { point, guides: [] };
  const others = othersThan(own);
  const corner = least(others.flatMap(cornersOf), (each) => distance(each, point));
  if (corner && distance(corner, point) < pixels(CORNER_PX)) return { point: corner, guides: [], isCorner: true };
  const off = (guide) => Math.abs(cross(guide.along, minus(point, guide.point)));
  const walls = wallsOf(others)
    .filter((wall) => distanceTo(wall, point) < pixels(WALL_PX))
    .map((wall) => ({ point: wall[0], along: direction(...wall) }));
  const near = guides.filter((guide) => off(guide) < pixels(GUIDE_PX)).sort((a, b) => off(a) - off(b));
  const [first, ...rest] = [...walls, ...near];
  if (!first) return { point, guides: [] };
  const second = rest.find((guide) => guide.point !== first.point && meeting(first, guide));
  if (second) return { point: meeting(first, second), guides: [first, second] };
  return { point: plus(first.point, times(first.along, dot(minus(point, first.point), first.along))), guides: [first] };
}

/** The way that the nearest wall runs. With none it is the page's, but a picture may lie any way. */
export function wallDirection(point) {
  const wall = least(wallsOf(roofs()), (edge) => distanceTo(edge, point));
  if (wall) return direction(...wall);
  return picture() ? null : [1, 0];
}

export function drawSnap(snap) {
  if (!snap) return null;
  const screen = toScreen(snap.point);
  const guides = snap.guides.map(({ point }) => {
    const from = toScreen(point);
    return line(from, plus(screen, times(direction(from, screen), GUIDE_OVERRUN_PX)), "guide");
  });
  return [guides, snap.isCorner && at(screen, null, svg("circle", { r: 8, class: "snapped" }))];
}
