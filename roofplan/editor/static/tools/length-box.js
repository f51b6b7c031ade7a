// A length, typed where it applies.

import { byId } from "../dom.js";
import { size } from "../plan/viewport.js";
import { look } from "../server.js";
import { store } from "../store.js";

const form = byId("length-box");
const input = form.querySelector("input");

/** `take` gets the length in the page's unit, and the text. With `isStarted`, `text` is the first key of it. */
export function askLength(screen, { label = "Length", text = "", isStarted = false }, take) {
  form.querySelector("span").textContent = label;
  form.querySelector("em").textContent = store.state.unit;
  form.hidden = false;
  form.style.left = `${Math.max(Math.min(screen[0] + 14, size()[0] - form.offsetWidth - 8), 8)}px`;
  form.style.top = `${Math.max(Math.min(screen[1] + 14, size()[1] - form.offsetHeight - 8), 8)}px`;
  input.value = text;
  input.focus();
  if (!isStarted) input.select();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const typed = input.value;
    const read = await look("length", { text: typed }); // the site file's own reader, which knows 12 ft 6 in
    if (!read) return;
    closeLengthBox();
    take(read.length, typed);
  };
}

export function closeLengthBox() {
  if (form.contains(document.activeElement)) byId("overlay").focus();
  form.hidden = true;
}

input.addEventListener("keydown", (event) => event.key === "Escape" && closeLengthBox());
