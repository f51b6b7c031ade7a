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
let unanswered = 0;
let isAbandoned = false; // another tab's change stopped the results that this one waits for

export async function request(address, query = {}, options = {}) {
  let reply;
  try {
    reply = await fetch(`${address}?${new URLSearchParams({ revision: store.state?.revision, ...query })}`, options);
  } catch {
    throw new Refusal(GONE);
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
    else if (!(error instanceof OutOfDate)) throw error;
    return null;
  }
}

const posting = (body) => ({
  method: "POST",
  headers: { "Content-Type": "application/json" },
  body: JSON.stringify(body),
});

export const act = (action, query) => change(action, query, { method: "POST" });
export const refresh = () => change("state");
export const answered = () => changes;
export const isChanging = () => unanswered > 0;

/** One that waits its turn is dropped if shapes come or go meanwhile, since its path may then be another shape's. */
export function edit(what) {
  const paths = () =>
    String(
      store.state.shapes.filter(({ kind }) => kind !== "remove" || what.path?.includes(kind)).map(({ path }) => path),
    );
  const seen = paths();
  return change("edit", {}, posting(what), () => !what.path || paths() === seen);
}

/** Resolves to the new state, or to null if the change was refused. */
export function change(address, query, options, isStillMeant = () => true) {
  const send = async () => {
    try {
      if (isStillMeant()) return accept(await request(address, query, options));
    } catch (error) {
      if (error instanceof OutOfDate) {
        say("The site was changed in another tab. It is shown as it is now; please try again.");
        refresh();
      } else if (error instanceof Refusal) say(error.message, "error");
      else throw error;
    } finally {
      unanswered -= 1;
    }
    letGo();
    return null;
  };
  editToTry = null;
  unanswered += 1;
  changes = changes.then(send, send);
  return changes;
}

function accept(state) {
  const isChanged = state.revision !== store.state?.revision || store.held;
  if (state.shapes.length !== store.state?.shapes.length && !state.select) keepSelection(state);
  update({ state, held: null, ...(state.select && { selected: state.select }) });
  for (const notice of state.notices) say(notice);
  const isAtFault = store.faults.length || store.results?.faults; // perhaps in another file, which is mended now
  if (isChanged || isAtFault || isAbandoned) layOut();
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
    const faults = store.state.unreadable ? [store.state.unreadable] : [];
    update({ layout: null, results: null, faults, isBusy: false, isWaiting: false });
  } else if (await fetchLayout()) await fetchResults();
}

async function fetchLayout(options) {
  const number = ++layoutNumber;
  isAbandoned = false;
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
  const results = await request("results", {}, { signal: resultsRequest.signal }).catch(asFaults);
  if (number !== layoutNumber) return;
  isAbandoned = Boolean(results.is_superseded);
  if (!isAbandoned) update({ results, isWaiting: false });
}
