// Things that keep their size on the screen. Their places are in pixels.

import { classes, svg } from "../dom.js";
import {
  between,
  direction,
  distance,
  dot,
  edgesOf,
  minus,
  pathOf,
  plus,
  signedArea,
  square,
  times,
} from "../geometry.js";
import { lengthText, toScreen } from "./viewport.js";

const LABEL_HEIGHT_PX = 18;
const SHORTEST_LABELLED_PX = 14;
const MOST_LABELLED = 60;
const RIGHT_ANGLE_PX = 12;
const SQUARE_COSINE = 0.002;

export const at = (screen, style, ...children) =>
  svg("g", { transform: `translate(${screen})`, class: style }, children);
export const line = ([x1, y1], [x2, y2], style) => svg("line", { x1, y1, x2, y2, class: style });
export const handle = (point) =>
  at(toScreen(point), null, svg("rect", { x: -4, y: -4, width: 8, height: 8, class: "handle" }));

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `600 11.5px ${getComputedStyle(document.body).fontFamily}`;
const widthOf = (text) => ruler.measureText(text).width + 6;

export function tag(screen, text, ...styles) {
  const width = widthOf(text);
  const box = svg("rect", { x: -width / 2, y: -LABEL_HEIGHT_PX / 2, width, height: LABEL_HEIGHT_PX, rx: 4 });
  return at(screen, classes(...styles), box, svg("text", null, text));
}

export function isOnTag(centre, text, screen) {
  return Math.abs(screen[0] - centre[0]) < widthOf(text) / 2 && Math.abs(screen[1] - centre[1]) < LABEL_HEIGHT_PX / 2;
}

/** Of two tags, each { text, screen }. */
export function coverEachOther(one, other) {
  const [across, down] = minus(one.screen, other.screen).map(Math.abs);
  return down < LABEL_HEIGHT_PX && across < (widthOf(one.text) + widthOf(other.text)) / 2;
}

/** Each edge's length, set just outside it. One that would cover another is left out until the view is closer. */
export function lengthLabels(points, isClosed) {
  const outwards = signedArea(points) < 0 ? -1 : 1;
  const labels = [];
  edgesOf(points, isClosed).forEach(([start, end], edge) => {
    const [from, to] = [toScreen(start), toScreen(end)];
    if (distance(from, to) < SHORTEST_LABELLED_PX || labels.length > MOST_LABELLED) return;
    const text = lengthText(distance(start, end));
    const away = times(square(direction(from, to)), outwards);
    const clearPx = 8 + (Math.abs(away[0]) * widthOf(text) + Math.abs(away[1]) * LABEL_HEIGHT_PX) / 2;
    const screen = plus(between(from, to), times(away, clearPx));
    if (!labels.some((other) => coverEachOther(other, { text, screen }))) labels.push({ edge, text, screen });
  });
  return labels;
}

/** The draughtsman's small square, in each corner that is square. */
export function rightAngles(points, isClosed) {
  return points.map((corner, index) => {
    if (!isClosed && (index === 0 || index === points.length - 1)) return null;
    const [here, ...ends] = [corner, points.at(index - 1), points[(index + 1) % points.length]].map(toScreen);
    const [back, on] = ends.map((end) => times(direction(here, end), RIGHT_ANGLE_PX));
    const isLong = ends.every((end) => distance(here, end) > 3 * RIGHT_ANGLE_PX);
    if (!isLong || Math.abs(dot(back, on)) > SQUARE_COSINE * RIGHT_ANGLE_PX ** 2) return null;
    return at(here, null, svg("path", { d: pathOf([[back, plus(back, on), on]], false), class: "right-angle" }));
  });
}

export const drawLabels = (labels) => labels.map(({ screen, text }) => tag(screen, text, "label"));
