// The two views that have a sun: shadows over the plan, and the site in 3D.

import { byId } from "../dom.js";
import { inverse } from "../geometry.js";
import { say } from "../messages.js";
import { pictureAddress } from "../plan/background.js";
import { turnNorthArrow } from "../plan/overlay.js";
import { size, visible } from "../plan/viewport.js";
import { look } from "../server.js";
import { currentLayout, on, picture, store, update } from "../store.js";
import { camera, FIELD_OF_VIEW_DEG } from "./orbit.js";
import { axesFacing, minus, parallel, perspective } from "./projection.js";
import { Renderer } from "./renderer.js";
import { showsSun } from "./sun.js";

const canvas = byId("solid");
let renderer = null;
let solidsOf = null; // the layout that the renderer holds
let pictureVersion = null;
let frame = null;

on("view layout faults held isBusy", async () => {
  const layout = currentLayout();
  redraw();
  if (!showsSun() || !layout || layout === solidsOf || store.held || store.isBusy) return;
  renderer ??= Renderer.on(canvas);
  if (!renderer) {
    say("This view needs WebGL 2, which this browser has turned off.", "error");
    update({ view: "layout" });
    return;
  }
  const solids = await look("solids");
  if (!solids || layout !== currentLayout()) return;
  renderer.setSolids(solids);
  solidsOf = layout;
  redraw();
});

on("viewport camera sun state", redraw);

function redraw() {
  cancelAnimationFrame(frame);
  canvas.hidden = !(showsSun() && store.sun && solidsOf && solidsOf === currentLayout());
  if (!canvas.hidden) frame = requestAnimationFrame(draw);
}

function draw() {
  const [width, height] = size().map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  renderer.draw({ sun: store.sun, ...(store.view === "solid" ? fromCamera() : fromAbove()) });
}

function fromAbove() {
  const [[left, bottom], [right, top]] = visible();
  const [[, , ground], [, , highest]] = renderer.box;
  const spare = (right - left) / 10 + Math.hypot(...minus(...renderer.box));
  return {
    projection: parallel(axesFacing([0, 0, 1]), [
      [left, right],
      [bottom, top],
      [-highest - spare, spare - ground],
    ]),
    eye: [left, bottom, 1e9],
    seen: [
      [left, bottom, ground],
      [right, top, highest],
    ],
    shadeOnly: true,
  };
}

function fromCamera() {
  const [low, high] = renderer.focus;
  const radius = Math.hypot(...minus(high, low)) / 2;
  const target = low.map((value, axis) => (value + high[axis]) / 2 + radius * (camera.shift[axis] ?? 0));
  const [turn, tilt] = [camera.turn, camera.tilt].map((degrees) => (degrees * Math.PI) / 180);
  const away = radius * camera.distance;
  const back = [-Math.sin(turn) * Math.cos(tilt), -Math.cos(turn) * Math.cos(tilt), Math.sin(tilt)];
  const eye = target.map((value, axis) => value + away * back[axis]);
  const lens = { fieldOfViewDeg: FIELD_OF_VIEW_DEG, aspect: size()[0] / size()[1], near: away / 10, far: 200 * radius };
  turnNorthArrow(camera.turn);
  return { projection: perspective(eye, target, lens), eye, toPicture: groundPicture() };
}

/** Null until it has loaded. */
function groundPicture() {
  const shown = picture();
  if (!shown?.has_scale) return null;
  if (pictureVersion?.wanted !== shown.version) {
    const mine = (pictureVersion = { wanted: shown.version, isLoaded: false });
    const image = Object.assign(new Image(), { src: pictureAddress() });
    image.onload = () => {
      if (mine !== pictureVersion) return;
      renderer.setPicture(image);
      mine.isLoaded = true;
      redraw();
    };
  }
  return pictureVersion.isLoaded ? inverse(shown.matrix).map((term, index) => term / shown.size_px[index % 2]) : null;
}
