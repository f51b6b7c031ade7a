// The tools, their buttons and their keys.

import { button, byId, show, svg } from "../dom.js";
import { say } from "../messages.js";
import { on, picture, roofs, store, update } from "../store.js";
import { DrawTool, PointTool, TreeTool } from "./draw.js";
import { closeLengthBox } from "./length-box.js";
import { MovePictureTool, NorthTool, ScaleTool } from "./picture.js";
import { SelectTool } from "./select.js";
import { Tool } from "./tool.js";

const BUTTONS = [
  { name: "select", label: "Select", key: "v", icon: "M6 3v16l4.5-4 3 6.5 2.5-1.2-3-6.3H19z" },
  { name: "roof", label: "Roof", key: "r", icon: "M2 6h20v12H2zM2 6l6 6-6 6M22 6l-6 6 6 6M8 12h8" },
  { name: "obstacle", label: "Obstacle", key: "o", needsRoof: true, icon: "M2 21l20-8M9 18V7h6v9M8 7V4h8v3z" },
  { name: "dormer", label: "Dormer", key: "d", needsRoof: true, icon: "M3 12l9-7 9 7M6 10v10h12V10M10 13h4v4h-4z" },
  { name: "walkway", label: "Walkway", key: "w", needsRoof: true, icon: "M3 21V9h12V3M8 21v-7h12V3" },
  {
    name: "keep_out",
    label: "Keep-out",
    key: "k",
    needsRoof: true,
    icon: "M4 4h16v16H4zM4 12l8-8M4 20 20 4M12 20l8-8",
  },
  { name: "tree", label: "Tree", key: "t", icon: "M12 22v-6M12 3a6.5 6.5 0 1 0 .01 0" },
  { name: "neighbour", label: "Building", key: "b", icon: "M5 21V4h10v17M15 10h5v11M2 21h20M8 8h4M8 12h4M8 16h4" },
  { name: "inverter", label: "Inverter", key: "i", icon: "M4 4h16v16H4zM4 20 20 4M7 8h4M13 16q1-2 2 0t2 0" },
];

class OrbitHint extends Tool {
  hint() {
    return "Drag to turn, with the right button to pan. Scroll to zoom.";
  }
}

const TOOLS = {
  select: new SelectTool(),
  roof: new DrawTool("roof", "roof's outline"),
  obstacle: new DrawTool("obstacle", "chimney, vent or skylight"),
  walkway: new DrawTool("walkway"),
  keep_out: new DrawTool("keep_out", "area to keep free"),
  neighbour: new DrawTool("neighbour", "building that casts shade"),
  tree: new TreeTool(),
  dormer: new PointTool("Click the middle of the dormer's front wall.", (point) => ({
    edit: "add",
    kind: "dormer",
    points: [point],
  })),
  inverter: new PointTool("Click where the inverter hangs.", (point) => ({ edit: "place-inverter", point })),
  scale: new ScaleTool(),
  north: new NorthTool(),
  "move-picture": new MovePictureTool(),
};
const IN_THREE_DIMENSIONS = new OrbitHint();

export const activeTool = () => (store.view === "solid" ? IN_THREE_DIMENSIONS : TOOLS[store.tool]);

export function chooseTool(name) {
  const entry = BUTTONS.find((each) => each.name === name);
  if (store.state.unreadable) return say("Mend the site file first.");
  if (entry?.needsRoof && !roofs().length) return say("Draw the roof first.");
  if (entry && name !== "select" && picture()?.has_scale === false) {
    say("The picture needs its scale first.");
    return update({ tool: "scale", view: "layout" });
  }
  return update({
    tool: name,
    ...(name !== "select" && { selected: null }),
    ...(store.view === "solid" && { view: "layout" }),
  });
}

export function chooseToolByKey(key) {
  const entry = BUTTONS.find((each) => each.key === key);
  if (entry) chooseTool(entry.name);
}

show(
  byId("tools"),
  BUTTONS.map(({ name, label, key, icon }) => {
    const face = [svg("svg", { viewBox: "0 0 24 24" }, svg("path", { d: icon })), label];
    return button(face, () => chooseTool(name), { "data-tool": name, title: `${label} (${key.toUpperCase()})` });
  }),
);

let lastTool = null;
on("tool state", () => {
  if (!picture() && !BUTTONS.some(({ name }) => name === store.tool)) update({ tool: "select" });
  for (const each of byId("tools").children) each.setAttribute("aria-pressed", each.dataset.tool === store.tool);
  byId("stage").classList.toggle("is-drawing", store.tool !== "select");
  if (store.tool === lastTool) return;
  TOOLS[lastTool]?.cancel();
  closeLengthBox();
  lastTool = store.tool;
});
