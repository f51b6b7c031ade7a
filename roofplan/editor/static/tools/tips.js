// What is said of the thing under the pointer.

import { number, sentence } from "../dom.js";
import { contains } from "../geometry.js";
import { currentLayout, currentResults, store } from "../store.js";

function whyEmpty(point) {
  const plane = currentLayout()?.planes.find(({ rings }) => contains(rings[0], point));
  return plane?.reason && `No modules on ${plane.name}: ${plane.reason}`;
}

export function tipFor(under, point) {
  if (under?.is === "finding") return under.finding.message;
  if (under?.is === "removed") return "Click to allow a module here again";
  if (under?.is === "grip") return "Drag to move the roof";
  if (under?.is === "shape") return (under.shape.kind === "roof" && whyEmpty(point)) || sentence(under.shape.name);
  if (under?.is !== "module") return null;
  const { wiring, light } = currentResults() ?? {};
  const string = store.view === "strings" && wiring?.strings.find(({ modules }) => modules.includes(under.module));
  if (string) return `${string.id}: ${string.modules.length} on ${string.feeds}`;
  if (store.view === "light" && light)
    return `Shade takes ${number(100 * light.shade_loss[under.module], 1)} % of its light`;
  return "Click to remove";
}
