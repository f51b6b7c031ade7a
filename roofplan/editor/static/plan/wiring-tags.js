// The names of equipment and strings. One that would cover another is left out until the view is closer.

import { svg } from "../dom.js";
import { distance, plus } from "../geometry.js";
import { currentLayout, currentResults } from "../store.js";
import { at, coverEachOther, tag } from "./marks.js";
import { isOnScreen, onScreen, toScreen } from "./viewport.js";

const STEP_PX = 20;
const MOST_STACKED = 3;
const MOST_NAMED = 100;
const SMALLEST_LABELLED_MODULE_PX = 9;

export function wiringTags() {
  const wiring = currentResults()?.wiring;
  if (!wiring) return null;
  const [first, second] = currentLayout().modules[0];
  const isClose = onScreen(distance(first, second)) >= SMALLEST_LABELLED_MODULE_PX;
  const taken = [];
  const take = (text, screen) =>
    !taken.some((other) => coverEachOther(other, { text, screen })) && taken.push({ text, screen });
  const equipment = groupsOf(wiring.devices.filter((device) => !device.is_box)).map(({ text, point }) => {
    let screen = toScreen(point);
    while (!take(text, screen)) screen = plus(screen, [0, STEP_PX]);
    return tag(screen, text, "device");
  });
  const seen = (things) => things.filter(({ point }) => isOnScreen(toScreen(point)));
  const boxes = seen(wiring.devices.filter((device) => device.is_box));
  const strings = wiring.has_microinverters ? [] : seen(wiring.strings.map(({ id, line }) => ({ id, point: line[0] })));
  const isNamed = isClose && boxes.length + strings.length <= MOST_NAMED;
  const boxMarks = boxes.map(({ id, point }) => {
    const screen = toScreen(point);
    if (isNamed && take(id, screen)) return tag(screen, id, "device");
    return at(screen, "device", svg("rect", { x: -3, y: -3, width: 6, height: 6 }));
  });
  const names = (isNamed ? strings : []).map(({ id, point }) => {
    const screen = toScreen(point);
    return take(id, screen) && at(screen, null, svg("text", { class: "name" }, id));
  });
  return [names, boxMarks, equipment];
}

/** Those of one kind in one place share a name, as "CC1–CC75", if they are many. */
function groupsOf(devices) {
  const kindOf = ({ id }) => id.replace(/\d+$/, "");
  const areTogether = (one, other) =>
    kindOf(one) === kindOf(other) && onScreen(distance(one.point, other.point)) < STEP_PX;
  const groups = [];
  for (const device of devices) {
    if (groups.length && areTogether(groups.at(-1)[0], device)) groups.at(-1).push(device);
    else groups.push([device]);
  }
  return groups.flatMap((group) => {
    const tags = group.map(({ id, point }) => ({ text: id, point }));
    return group.length > MOST_STACKED ? { ...tags[0], text: `${group[0].id}–${group.at(-1).id}` } : tags;
  });
}
