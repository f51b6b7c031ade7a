// What the page knows. Whoever shows a part of it asks to be told when that part changes.

export const store = {
  state: null, // the site file's shapes and forms
  layout: null, // the latest that could be made
  faults: [], // why there is no newer one
  results: null, // strings, light and money, of `layout` unless `isWaiting`
  isWaiting: false,
  isBusy: false, // a layout is on its way
  selected: null, // a shape's path
  held: null, // the shapes as they are under the mouse, or the picture's shift
  tool: "select",
  view: "layout",
  tab: "site",
  shownFinding: null,
  viewport: null,
  camera: null,
  sun: null, // a unit vector towards it
  cursor: null, // changes whenever a tool has something new to draw
};

const listeners = [];
const changed = new Set();

export function update(values) {
  if (!changed.size) queueMicrotask(tell);
  Object.assign(store, values);
  for (const key of Object.keys(values)) changed.add(key);
}

export function on(keys, listener) {
  listeners.push({ keys: keys.split(" "), listener });
}

function tell() {
  const keys = new Set(changed);
  changed.clear();
  if (!store.state) return;
  for (const each of listeners) if (each.keys.some((key) => keys.has(key))) each.listener();
}

export const samePath = (a, b) => Boolean(a && b) && a.length === b.length && isWithin(a, b);
export const isWithin = (path, outer) => outer.every((key, index) => key === path[index]);

/** As they are shown: one that is being dragged has its new points. */
export function shapes() {
  const held = store.held?.shapes ?? [];
  return store.state.shapes.map((shape) => held.find((each) => samePath(each.path, shape.path)) ?? shape);
}

export const selectedShape = () => shapes().find((shape) => samePath(shape.path, store.selected));
export const roofs = () => store.state.shapes.filter((shape) => shape.kind === "roof");
export const picture = () => (store.state.picture?.matrix ? store.state.picture : null);

/** The layout and what follows it, if they are of the site as it now is. */
export const currentLayout = () => (store.faults.length ? null : store.layout);
export const currentResults = () => (store.isWaiting || !currentLayout() ? null : store.results);

export function findings() {
  if (store.faults.length) return store.faults;
  const results = currentResults();
  return results?.findings ?? [...(results?.faults ?? []), ...(store.layout?.findings ?? [])];
}
