// Talking to the server. Changes go one after another; a layout follows each, and the results follow that.

import { say } from "./messages.js";
import { roofs, store, update } from "./store.js";

const GONE = "The editor has stopped. Run `roofplan edit` again: it offers back what is not saved.";

class Refusal extends Error {}
class OutOfDate extends Error {}

let changes = Promise.resolve();
let layoutNumber = 0;
let resultsRequest = null;
let editToTry = null;
let isTrying = false;

export async function request(address, query = {}, options = {}) {
  let reply;
  try {
    reply = await fetch(`${address}?${new URLSearchParams({ revision: store.state?.revision, ...query })}`, options);
  } catch (error) {
    throw error.name === "AbortError" ? error : new Refusal(GONE);
  }
  if (reply.status === 409) throw new OutOfDate();
  const answer = await reply.json().catch(() => ({}));
  if (reply.ok) return answer;
  throw new Refusal(answer.error ?? (reply.status === 403 ? GONE : `The editor answered ${reply.status}.`));
}

/** For what is only looked at: an answer that came too late is no fault. */
export async function look(address, query, options) {
  try {
    const answer = await request(address, query, options);
    return answer.is_superseded ? null : answer;
  } catch (error) {
    if (error instanceof Refusal) say(error.message, "error");
    else if (!(error instanceof OutOfDate || error.name === "AbortError")) throw error;
    return null;
  }
}

const posting = (body) => ({ method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export const edit = (what) => change("edit", {}, posting(what));
export const act = (action, query) => change(action, query, { method: "POST" });
export const refresh = () => change("state");
export const answered = () => changes;

/** Resolves to the new state, or to null if the change was refused. */
export function change(address, query, options) {
  const send = async () => {
    try {
      return accept(await request(address, query, options));
    } catch (error) {
      if (error instanceof OutOfDate) {
        say("The site was changed in another tab. It is shown as it is now; please try again.");
        refresh();
      } else if (error instanceof Refusal) say(error.message, "error");
      else throw error;
      letGo();
      return null;
    }
  };
  editToTry = null;
  changes = changes.then(send, send);
  return changes;
}

function accept(state) {
  const isChanged = state.revision !== store.state?.revision || store.held;
  if (state.shapes.length !== store.state?.shapes.length && !state.select) keepSelection(state);
  update({ state, held: null, ...(state.select && { selected: state.select }) });
  for (const notice of state.notices) say(notice);
  if (isChanged) layOut();
  return state;
}

/** Once shapes come or go, the same path may be another shape's. */
function keepSelection(state) {
  const [before, after] = [store.state, state].map((each) =>
    each?.shapes.find((shape) => String(shape.path) === String(store.selected)),
  );
  if (!after || JSON.stringify(before?.points) !== JSON.stringify(after.points)) update({ selected: null });
}

/** Back from a drag that came to nothing. */
export function letGo() {
  editToTry = null;
  if (!store.held) return;
  update({ held: null });
  layOut();
}

/** Show what an edit would do. While one is being laid out, only the latest waits. */
export async function tryOut(what) {
  editToTry = what;
  if (isTrying || !roofs().length || !store.state.has_place) return;
  isTrying = true;
  while (editToTry) {
    const body = editToTry;
    editToTry = null;
    await fetchLayout(posting(body));
  }
  isTrying = false;
}

async function layOut() {
  if (!roofs().length || !store.state.has_place) {
    layoutNumber += 1;
    update({ layout: null, results: null, faults: [], isBusy: false, isWaiting: false });
  } else if (await fetchLayout()) await fetchResults();
}

async function fetchLayout(options) {
  const number = ++layoutNumber;
  resultsRequest?.abort();
  update({ isBusy: true, isWaiting: true });
  const layout = await request("layout", {}, options).catch(asFaults);
  if (layout.is_superseded) await changes; // which ask for a newer one, unless another tab made them
  if (number !== layoutNumber) return false;
  if (layout.is_superseded) refresh().then(() => number === layoutNumber && layOut());
  else update(layout.faults ? { isBusy: false, faults: layout.faults } : { isBusy: false, faults: [], layout });
  return Boolean(layout.modules);
}

function asFaults(error) {
  if (error instanceof OutOfDate) return { is_superseded: true };
  return { faults: [{ severity: "error", message: error.message, places: [] }] };
}

async function fetchResults() {
  const number = layoutNumber;
  resultsRequest = new AbortController();
  const results = await look("results", {}, { signal: resultsRequest.signal });
  if (number === layoutNumber) update({ results, isWaiting: false });
}
