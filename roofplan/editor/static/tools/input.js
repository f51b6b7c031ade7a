// The mouse and the keys: to the tool, or else to the view.

import { byId } from "../dom.js";
import { save } from "../files.js";
import { distance, minus } from "../geometry.js";
import * as viewport from "../plan/viewport.js";
import { act, letGo } from "../server.js";
import * as orbit from "../solid/orbit.js";
import { on, store, update } from "../store.js";
import { closeLengthBox } from "./length-box.js";
import { duplicate } from "./moving.js";
import { activeTool, chooseToolByKey } from "./toolbox.js";

const CLICK_PX = 4;
const ZOOM_STEP = 1.5;
const ZOOM_A_PIXEL = 0.0018;
const PIXELS_A_LINE = 30;
const overlay = byId("overlay");

let press = null;

const camera = () => (store.view === "solid" ? orbit : viewport);

function pointerOf(event) {
  const { left, top } = overlay.getBoundingClientRect();
  const screen = [event.clientX - left, event.clientY - top];
  return { screen, point: viewport.toPage(screen), isFree: event.altKey };
}

function panning(start, isMainButton) {
  const shift = store.view === "solid" && isMainButton ? orbit.turn : camera().pan;
  let last = start.screen;
  const drag = ({ screen }) => {
    shift(minus(screen, last));
    last = screen;
  };
  return { drag, drop() {} };
}

function showTip(text, screen) {
  const tip = byId("tip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.min(screen[0] + 16, viewport.size()[0] - tip.offsetWidth - 6)}px`;
  tip.style.top = `${Math.min(screen[1] + 18, viewport.size()[1] - tip.offsetHeight - 6)}px`;
}

overlay.addEventListener("pointerdown", (event) => {
  if (!store.state) return;
  closeLengthBox();
  showTip(null);
  overlay.focus();
  overlay.setPointerCapture(event.pointerId);
  press = { start: pointerOf(event), isMainButton: event.button === 0, gesture: null };
});

overlay.addEventListener("pointermove", (event) => {
  if (!store.state) return;
  const pointer = pointerOf(event);
  if (!press) {
    const { cursor, tip } = activeTool().move(pointer) ?? {};
    overlay.style.cursor = cursor ?? (store.view === "solid" ? "grab" : "crosshair");
    showTip(tip, pointer.screen);
  } else if (press.gesture || distance(pointer.screen, press.start.screen) > CLICK_PX) {
    press.gesture ??=
      (press.isMainButton && activeTool().grab(press.start)) || panning(press.start, press.isMainButton);
    press.gesture.drag(pointer);
  }
  update({ cursor: pointer });
});

overlay.addEventListener("pointerup", (event) => {
  if (press?.gesture) press.gesture.drop(pointerOf(event));
  else if (press?.isMainButton) activeTool().click(press.start);
  press = null;
  update({ cursor: {} });
});

overlay.addEventListener("pointercancel", giveUp);
overlay.addEventListener("pointerleave", () => showTip(null));
overlay.addEventListener("contextmenu", (event) => event.preventDefault());
overlay.addEventListener("dblclick", (event) => activeTool().doubleClick(pointerOf(event)));

overlay.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_A_LINE : 1) * (event.ctrlKey ? 5 : 1); // Ctrl is a pinch
    if (store.state)
      camera().zoom(Math.exp(-Math.max(Math.min(pixels, 300), -300) * ZOOM_A_PIXEL), pointerOf(event).screen);
  },
  { passive: false },
);

function giveUp() {
  const wasBusy = activeTool().cancel() || Boolean(press);
  press = null;
  letGo();
  if (!wasBusy) update(store.tool === "select" ? { selected: null } : { tool: "select" });
}

function command(event) {
  const key = event.key.toLowerCase();
  if (key === "y" || (key === "z" && event.shiftKey)) return act("redo");
  if (key === "d") return duplicate();
  return key === "z" && undo();
}

function undo() {
  closeLengthBox();
  update({ cursor: {} });
  return activeTool().undo() || act("undo");
}

/** A field keeps its keys, but undo is the site's unless something is half typed. */
function isForField({ target, key, ctrlKey, metaKey }) {
  const isUndo = (ctrlKey || metaKey) && ["z", "y"].includes(key.toLowerCase());
  if (isUndo && target.closest(".field") && !target.dataset.isTyping) return false;
  return target.matches("input:not([type=range]), select") || (target.type === "range" && key.startsWith("Arrow"));
}

window.addEventListener("keydown", (event) => {
  if (!store.state || byId("dialog").open) return;
  const isCommand = event.ctrlKey || event.metaKey;
  let isTaken = false;
  if (isCommand && event.key.toLowerCase() === "s") isTaken = save();
  else if (isForField(event)) return;
  else if (event.key === "Escape") giveUp();
  else if (press) return;
  else if (isCommand) isTaken = command(event);
  else if (activeTool().key(event)) isTaken = true;
  else if (event.key.toLowerCase() === "f") camera().fit();
  else chooseToolByKey(event.key.toLowerCase());
  if (isTaken) event.preventDefault();
  update({ cursor: {} });
});

on("state cursor tool", () => (byId("undo").disabled = !(store.state.can_undo || activeTool().isUnderWay)));

byId("undo").onclick = undo;
byId("zoom-in").onclick = () => camera().zoom(ZOOM_STEP);
byId("zoom-out").onclick = () => camera().zoom(1 / ZOOM_STEP);
byId("fit").onclick = () => camera().fit();
