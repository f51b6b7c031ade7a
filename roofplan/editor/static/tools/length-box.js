// A length, typed where it applies.

import { byId } from "../dom.js";
import { size } from "../plan/viewport.js";
import { look } from "../server.js";
import { store } from "../store.js";

const form = byId("length-box");
const input = form.querySelector("input");
let open = null; // the question that the box now asks

/** `take` gets the length in the page's unit, and the text. With `isStarted`, `text` is the first key of it. */
export function askLength(screen, { label = "Length", text = "", isStarted = false, onEscape }, take) {
  form.querySelector("span").textContent = label;
  form.querySelector("em").textContent = store.state.unit;
  form.hidden = false;
  form.style.left = `${Math.max(Math.min(screen[0] + 14, size()[0] - form.offsetWidth - 8), 8)}px`;
  form.style.top = `${Math.max(Math.min(screen[1] + 14, size()[1] - form.offsetHeight - 8), 8)}px`;
  input.value = text;
  input.focus();
  if (!isStarted) input.select();
  const question = (open = {});
  input.onkeydown = (event) => {
    if (event.key !== "Escape") return;
    closeLengthBox();
    onEscape?.();
  };
  form.onsubmit = async (event) => {
    event.preventDefault();
    const typed = input.value;
    const length = isPlain(typed) ? Number(typed) : (await look("length", { text: typed }))?.length;
    if (!length || question !== open) return;
    closeLengthBox();
    take(length, typed);
  };
}

/** Any other goes to the site file's own reader, which knows 12 ft 6 in. This one is taken before the next key. */
const isPlain = (text) => /^[\d.]+$/.test(text) && Number(text) > 0;

export function closeLengthBox() {
  if (form.contains(document.activeElement)) byId("overlay").focus();
  form.hidden = true;
  open = null;
}
