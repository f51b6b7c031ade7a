// Moving a whole shape: by a drag, by the arrow keys, or as a copy.

import { dot, minus, plus, square, times } from "../geometry.js";
import { roundLength } from "../plan/viewport.js";
import { answered, edit, isChanging } from "../server.js";
import { isWithin, samePath, selectedShape, store } from "../store.js";
import { stepToJoin, wallDirection } from "./snap.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const NUDGE_PX = 4;
const LONG_NUDGE = 10;
const COPY_GAP_M = 1;

let copies = Promise.resolve(); // each waits for the last, which it then copies
let lastCopy = null; // its path, where it was copied from, and how many shapes there were then

export function moved(shape, start, pointer) {
  let by = minus(pointer.point, start.point);
  const movedPoints = ({ points }) => points.map((point) => plus(point, by));
  if (shape.kind === "roof" && !pointer.isFree) by = plus(by, stepToJoin(movedPoints(shape), shape.path));
  const parts = store.state.shapes.filter((part) => isWithin(part.path, shape.path));
  return {
    shapes: parts.map((part) => ({ ...part, points: movedPoints(part) })),
    edit: { edit: "move", path: shape.path, by },
  };
}

/** Returns whether the key was an arrow. One that is held down moves no faster than the server answers. */
export function nudge(shape, { key, shiftKey, repeat }) {
  if (!ARROWS[key] || shape.source) return false;
  const by = times(ARROWS[key], roundLength(NUDGE_PX) * (shiftKey ? LONG_NUDGE : 1));
  if (!(repeat && isChanging())) edit({ edit: "move", path: shape.path, by });
  return true;
}

export const canDuplicate = (shape) =>
  Boolean(shape) && !shape.source && !["equipment", "holes", "remove"].includes(shape.kind);

/** A copy of a copy is as far from it as that is from its original, so that a row is made by one drag. */
export function duplicate() {
  copies = copies.then(answered).then(duplicateSelected);
  return copies;
}

async function duplicateSelected() {
  const shape = selectedShape();
  if (!canDuplicate(shape)) return;
  const isCopy = samePath(lastCopy?.path, shape.path) && lastCopy.count === store.state.shapes.length;
  const by = isCopy ? minus(shape.points[0], lastCopy.from) : stepBeside(shape);
  const state = await edit({ edit: "duplicate", path: shape.path, by });
  if (state) lastCopy = { path: state.select, from: shape.points[0], count: state.shapes.length };
}

/** Along the nearest wall, and clear of the shape. */
function stepBeside({ points, radius }) {
  const wall = wallDirection(points[0]) ?? [1, 0];
  const along = Math.abs(wall[0]) > Math.abs(wall[1]) ? wall : square(wall);
  const reaches = points.map((point) => dot(point, along));
  const width = Math.max(...reaches) - Math.min(...reaches) + 2 * (radius ?? 0);
  const gap = (points.length === 1 && !radius ? 3 : 1) * COPY_GAP_M; // a dormer's one point shows no width
  return times(along, Math.sign(along[0]) * (width + gap / store.state.unit_m));
}
