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
import { boundsOf, distance } from "./geometry.js";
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
  const { shapes, unreadable } = store.state;
  byId("welcome").hidden = Boolean(unreadable || shapes.length || picture() || store.tool !== "select");
  byId("unreadable").hidden = !unreadable;
  byId("unreadable").querySelector("p").textContent = unreadable ? `${unreadable.message} ${unreadable.remedy}` : "";
});

on("state", () => {
  if (store.state.unreadable) return;
  // The outlines of a file change their size when its unit is given.
  const fromFiles = roofs().flatMap((roof) => roof.rings.flat());
  const extent = fromFiles.length ? distance(...boundsOf(fromFiles)).toPrecision(2) : seen?.extent;
  const now = { picture: picture()?.version, unit: store.state.unit, offer: store.state.unsaved_since, extent };
  if (JSON.stringify(now) === JSON.stringify(seen)) return;
  seen = now;
  fit();
  if (picture()?.has_scale === false) update({ tool: "scale" });
});

refresh();
