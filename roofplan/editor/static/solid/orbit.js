// The camera of the 3D view. It circles a point, and its distance is in radii of the scene.

import { size } from "../plan/viewport.js";
import { update } from "../store.js";

const FIRST = { turn: 25, tilt: 33, distance: 3.4, shift: [0, 0] };
const DEGREES_A_PIXEL = 0.35;
export const FIELD_OF_VIEW_DEG = 35;

export let camera = FIRST;

const within = (value, low, high) => Math.min(Math.max(value, low), high);

function change(values) {
  camera = { ...camera, ...values };
  update({ camera });
}

export const fit = () => change(FIRST);
export const zoom = (factor) => change({ distance: within(camera.distance / factor, 0.05, 20) });

export function turn([right, down]) {
  change({ turn: camera.turn + right * DEGREES_A_PIXEL, tilt: within(camera.tilt + down * DEGREES_A_PIXEL, 2, 89) });
}

export function pan([right, down]) {
  const radians = Math.PI / 180;
  const step = (2 * camera.distance * Math.tan((FIELD_OF_VIEW_DEG / 2) * radians)) / size()[1];
  const [cos, sin] = [Math.cos(camera.turn * radians), Math.sin(camera.turn * radians)];
  const [x, y] = camera.shift;
  change({ shift: [x + step * (down * sin - right * cos), y + step * (down * cos + right * sin)] });
}
