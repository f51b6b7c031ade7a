// Saving, exporting, handing files to the editor, and the questions that these raise.

import { byId, html } from "./dom.js";
import { ask, say } from "./messages.js";
import { act, change, look, refresh } from "./server.js";
import { on, store } from "./store.js";

const SHOWN_FIRST = ["drawings.pdf", "report.html", "layout.dxf"];
let isAsking = false;
let conflictAsked = false;

export function chooseFile(kind) {
  const input = byId("file-input");
  input.multiple = kind === "picture";
  input.value = "";
  input.onchange = () => upload(kind, [...input.files]);
  input.click();
}

async function upload(kind, files) {
  if (!files.length) return;
  const limit = store.state.max_upload_bytes;
  if (files.reduce((bytes, file) => bytes + file.size, 0) > limit) {
    const remedy = kind === "picture" ? " Crop it, or start the editor with --image." : "";
    say(`That is over the limit of ${limit / 1e6} MB.${remedy}`, "error");
    return;
  }
  const body = new FormData();
  for (const file of files) body.append("file", file);
  const message = say(`Reading ${files[0].name}…`);
  await change(`upload/${kind}`, {}, { method: "POST", body });
  message.remove();
}

export function save() {
  document.activeElement?.blur(); // what is still being typed goes first
  conflictAsked = false;
  return act("save");
}

async function exportPackage() {
  const button = byId("export");
  button.disabled = true;
  button.textContent = "Writing…";
  const saved = await save();
  // Not among the queued changes, so that editing can go on meanwhile.
  const written = saved?.is_saved && (await look("export", {}, { method: "POST" }));
  button.disabled = false;
  button.textContent = "Export";
  if (written) showPackage(written);
}

function showPackage({ folder, files, stale, level, headline }) {
  const ordered = [...new Set([...SHOWN_FIRST.filter((name) => files.includes(name)), ...files])];
  const link = (name) => html("a", { href: `package/${encodeURIComponent(name)}`, target: "_blank" }, name);
  const body = [
    html("p", { class: `verdict ${level}` }, headline),
    html("p", null, "The files are in ", html("b", null, folder), ":"),
    html(
      "ul",
      null,
      ordered.map((name) => html("li", null, link(name))),
    ),
    stale.length > 0 &&
      html("p", null, `${stale.join(", ")} in that folder are from an earlier run, and may not match.`),
  ];
  ask("The package is written", body, ["Close"]);
}

async function offerUnsaved({ unsaved_since: seconds, file }) {
  const when = new Date(seconds * 1000).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const body = html("p", null, `The editor stopped with changes to ${file} that were not saved, the last on ${when}.`);
  const answer = await ask("Restore your unsaved work?", body, ["Discard it", "Restore"]);
  await act(answer === "Discard it" ? "discard" : "restore");
}

async function settleConflict({ file }) {
  const body = html(
    "p",
    null,
    `Something else has changed ${file}, and that change cannot be put together with yours, so it is not saved over. `,
    "The editor can keep your version as a copy beside it, and go on from the file as it is now.",
  );
  if ((await ask(`${file} has changed on the disk`, body, ["Not now", "Keep both"])) === "Keep both")
    await act("settle");
}

on("state", async () => {
  const { state } = store;
  byId("file-name").textContent = state.file;
  byId("file-status").textContent = statusOf(state);
  byId("redo").disabled = !state.can_redo;
  document.title = `${state.has_unsaved_work ? "• " : ""}${state.file} – roofplan`;
  const isNewConflict = state.is_in_conflict && !conflictAsked;
  conflictAsked = state.is_in_conflict;
  if (isAsking || !(state.unsaved_since || isNewConflict)) return;
  isAsking = true;
  await (state.unsaved_since ? offerUnsaved : settleConflict)(state);
  isAsking = false;
  if (state.unsaved_since && store.state.is_in_conflict) settleConflict(store.state);
});

function statusOf(state) {
  if (state.is_in_conflict) return "Changed on the disk";
  if (state.unreadable) return "Cannot be read";
  if (state.is_saved) return "Saved";
  return state.has_unsaved_work ? "Unsaved changes" : "New";
}

byId("save").onclick = save;
byId("export").onclick = exportPackage;
byId("redo").onclick = () => act("redo");
window.addEventListener("focus", () => !store.held && refresh());
window.addEventListener("dragover", (event) => event.preventDefault());
window.addEventListener("drop", (event) => {
  event.preventDefault();
  upload("picture", [...event.dataTransfer.files]);
});
window.addEventListener("paste", (event) => upload("picture", [...event.clipboardData.files]));
