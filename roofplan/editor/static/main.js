// Starts the page. Each part listens to the store for itself.

import "./tools/input.js";
import "./plan/background.js";
import "./plan/layers.js";
import "./plan/overlay.js";
import "./solid/views.js";
import "./panel/site.js";
import "./panel/outcome.js";
import { byId } from "./dom.js";
import { chooseFile } from "./files.js";
import { fit } from "./plan/viewport.js";
import { refresh } from "./server.js";
import { on, picture, roofs, store, update } from "./store.js";
import { chooseTool } from "./tools/toolbox.js";

const viewButtons = [...byId("views").children];
const tabs = [...byId("tabs").children];
let seen = null; // what the view was last fitted to

for (const each of viewButtons) each.onclick = () => update({ view: each.dataset.view });
for (const each of tabs) each.onclick = () => update({ tab: each.dataset.tab });
byId("welcome-picture").onclick = () => chooseFile("picture");
byId("welcome-draw").onclick = () => chooseTool("roof");

on("state view tab tool", () => {
  for (const each of viewButtons) {
    each.setAttribute("aria-pressed", each.dataset.view === store.view);
    each.disabled = each.dataset.view !== "layout" && !roofs().length;
  }
  if (!roofs().length && store.view !== "layout") update({ view: "layout" });
  for (const each of tabs) each.setAttribute("aria-selected", each.dataset.tab === store.tab);
  for (const each of byId("panels").children) each.hidden = each.dataset.panel !== store.tab;
  byId("welcome").hidden = Boolean(store.state.shapes.length || picture() || store.tool !== "select");
});

on("state", () => {
  const now = JSON.stringify([picture()?.version, store.state.unit, store.state.unsaved_since]);
  if (now === seen) return;
  seen = now;
  fit();
  if (picture()?.has_scale === false) update({ tool: "scale" });
});

refresh();
