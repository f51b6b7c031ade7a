// The picture, or a grid where there is none.

import { byId, show, svg } from "../dom.js";
import { boundsOf, inverse, mapped, pathOf } from "../geometry.js";
import { say } from "../messages.js";
import { on, picture, store } from "../store.js";
import { onScreen, roundLength, visible } from "./viewport.js";

const SETTLED_MS = 250;
const layer = byId("picture");
let shownVersion = null;
let detailTimer = null;

export const pictureAddress = (window = {}) =>
  `picture?${new URLSearchParams({ version: picture().version, ...window })}`;

function image({ left, top, right, bottom }, href) {
  return svg("image", {
    x: left,
    y: top,
    width: right - left,
    height: bottom - top,
    preserveAspectRatio: "none",
    href,
  });
}

on("state held", () => {
  const shown = picture();
  byId("stage").classList.toggle("has-picture", Boolean(shown));
  byId("credit").textContent = shown?.credit ?? "";
  if (shown) layer.setAttribute("transform", `translate(${store.held?.pictureBy ?? 0}) matrix(${shown.matrix})`);
  if (shown?.version === shownVersion) return;
  shownVersion = shown?.version;
  const [right, bottom] = shown?.size_px ?? [];
  const whole = shown && image({ left: 0, top: 0, right, bottom }, pictureAddress());
  show(layer, whole);
  if (!whole) return;
  let message = null;
  const timer = setTimeout(() => (message = say("Loading the picture…")), SETTLED_MS);
  whole.onload = whole.onerror = () => {
    clearTimeout(timer);
    message?.remove();
  };
});

on("viewport state", () => {
  byId("grid").setAttribute("d", picture() ? "" : pathOf(gridLines(), false));
  clearTimeout(detailTimer);
  detailTimer = setTimeout(showDetail, SETTLED_MS);
});

function gridLines() {
  const step = roundLength(60);
  const [[left, bottom], [right, top]] = visible();
  const lines = [];
  for (let x = Math.ceil(left / step) * step; x < right; x += step)
    lines.push([
      [x, bottom],
      [x, top],
    ]);
  for (let y = Math.ceil(bottom / step) * step; y < top; y += step)
    lines.push([
      [left, y],
      [right, y],
    ]);
  return lines;
}

/** A large picture is sent shrunk. Once that would look blurred, the part on the screen is laid over it. */
function showDetail() {
  if (!picture()) return;
  const {
    matrix,
    size_px: [width, height],
    longest_sent_px: longest,
  } = picture();
  const shrinking = Math.max(width, height) / longest;
  if (shrinking <= 1 || onScreen(Math.hypot(matrix[0], matrix[1])) * shrinking <= 1) return;
  const [low, high] = visible();
  const corners = [low, high, [low[0], high[1]], [high[0], low[1]]].map((corner) => mapped(inverse(matrix), corner));
  const [first, last] = boundsOf(corners);
  const [left, top] = first.map((pixel) => Math.max(Math.floor(pixel), 0));
  const window = {
    left,
    top,
    right: Math.min(Math.ceil(last[0]), width),
    bottom: Math.min(Math.ceil(last[1]), height),
  };
  if (window.right <= left || window.bottom <= top) return;
  const detail = image(window, pictureAddress(window));
  if (layer.lastChild.getAttribute("href") === detail.getAttribute("href")) return;
  detail.onload = () => [...layer.children].slice(1, -1).forEach((older) => older.remove());
  layer.append(detail);
}
