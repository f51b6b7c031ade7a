// Which part of the page is on the screen. Panning and zooming only change one transform.

import { byId, number } from "../dom.js";
import { between, boundsOf, mapped, minus, plus, times } from "../geometry.js";
import { on, picture, store, update } from "../store.js";

const MARGIN_PX = 70;
const FIRST_WIDTH_M = 36;
const PX_A_METRE = { least: 0.02, most: 600 };
const stage = byId("stage");

let centre = [0, 0];
let scale = 20;

export const size = () => [stage.clientWidth, stage.clientHeight];
export const pixels = (count) => count / scale;
export const onScreen = (length) => length * scale;
export const toScreen = ([x, y]) => plus(times(size(), 0.5), [(x - centre[0]) * scale, (centre[1] - y) * scale]);

export function toPage(screen) {
  const [x, y] = minus(screen, times(size(), 0.5));
  return [centre[0] + x / scale, centre[1] - y / scale];
}

export const isOnScreen = (screen) => screen.every((value, axis) => value > 0 && value < size()[axis]);
export const visible = () => boundsOf([toPage([0, 0]), toPage(size())]);

export function pan([right, down]) {
  lookAt([centre[0] - right / scale, centre[1] + down / scale], scale);
}

export function zoom(factor, screen = times(size(), 0.5)) {
  const fixed = toPage(screen);
  const newScale = allowed(scale * factor);
  lookAt(plus(fixed, times(minus(centre, fixed), scale / newScale)), newScale);
}

export function lookAt(point, newScale = scale) {
  [centre, scale] = [point, newScale];
  update({ viewport: { centre, scale } });
}

/** The roofs and what stands near them; or else the picture. */
export function fit() {
  const drawn = (shape) => [...shape.rings.flat(), ...shape.points.flatMap((point) => round(point, shape.radius ?? 0))];
  const round = (point, radius) => [minus(point, [radius, radius]), plus(point, [radius, radius])];
  const { shapes } = store.state;
  const ofRoofs = shapes.filter((shape) => shape.kind === "roof").flatMap(drawn);
  if (!ofRoofs.length) return fitPicture();
  const [low, high] = boundsOf(ofRoofs);
  const reach = Math.max(...minus(high, low)) / 4;
  const isNear = (point) => point.every((value, axis) => value > low[axis] - reach && value < high[axis] + reach);
  return fitPoints(shapes.flatMap(drawn).filter(isNear), MARGIN_PX);
}

function fitPicture() {
  if (!picture())
    return lookAt(
      [FIRST_WIDTH_M / 4, FIRST_WIDTH_M / 8].map((m) => m / store.state.unit_m),
      firstScale(),
    );
  return fitPoints(pictureCorners(), 0);
}

function pictureCorners() {
  const {
    matrix,
    size_px: [width, height],
  } = picture();
  return [
    [0, 0],
    [width, 0],
    [width, height],
    [0, height],
  ].map((corner) => mapped(matrix, corner));
}

const firstScale = () => (size()[0] / FIRST_WIDTH_M) * store.state.unit_m;

function fitPoints(points, marginPx) {
  const [low, high] = boundsOf(points);
  const scales = minus(high, low).map((extent, axis) => (size()[axis] - 2 * marginPx) / extent);
  lookAt(between(low, high), allowed(Math.min(...scales)));
}

function allowed(wanted) {
  const { unit_m: unit } = store.state;
  return Math.min(Math.max(wanted, PX_A_METRE.least * unit), PX_A_METRE.most * unit);
}

/** The largest of 1, 2, 5, 10, 20… that spans at most so many pixels. */
export function roundLength(mostPx) {
  const power = 10 ** Math.floor(Math.log10(pixels(mostPx)));
  return Number((power * [5, 2, 1].find((digit) => digit * power <= pixels(mostPx) * 1.0001)).toPrecision(1));
}

export function lengthText(length) {
  const { unit, unit_m: metres } = store.state;
  return `${number(length, metres < 0.02 ? 0 : metres < 0.1 ? 1 : 2)} ${unit}`;
}

on("viewport state view", () => {
  const [x, y] = toScreen([0, 0]);
  byId("world").setAttribute("transform", `matrix(${scale} 0 0 ${-scale} ${x} ${y})`);
  const bar = byId("scale-bar");
  bar.hidden = store.view === "solid" || picture()?.has_scale === false;
  bar.textContent = `${roundLength(120)} ${store.state.unit}`;
  bar.style.width = `${onScreen(roundLength(120))}px`;
});

new ResizeObserver(() => lookAt(centre)).observe(stage);
