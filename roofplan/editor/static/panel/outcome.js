// The figures, the verdict and the findings.

import { byId, classes, html, number, show } from "../dom.js";
import { middleOf } from "../geometry.js";
import { lookAt } from "../plan/viewport.js";
import { currentLayout, currentResults, findings, isWithin, on, picture, roofs, store, update } from "../store.js";
import { chooseTool } from "../tools/toolbox.js";

on("state layout results faults isWaiting isBusy", () => {
  const layout = currentLayout();
  byId("count").textContent = layout ? number(layout.count) : "–";
  byId("kwp").textContent = layout ? number(layout.kwp, 2) : "–";
  for (const name of ["yield", "payback"]) {
    const figure = layout && store.results?.figures?.[name];
    byId(name).textContent = figure?.value ?? (layout && store.isWaiting ? "…" : "–");
    byId(`${name}-note`).textContent = figure?.note ?? "";
  }
  byId("summary").className = classes(store.isWaiting && layout && "is-waiting", store.isBusy && layout && "is-busy");
  const { level, headline, onclick = () => update({ tab: "findings" }) } = verdict();
  Object.assign(byId("verdict"), { className: `verdict ${level}`, textContent: headline, onclick });
});

function verdict() {
  const step = (headline, onclick) => ({ level: "info", headline: `Next: ${headline}`, onclick });
  const fault = store.faults[0] ?? currentResults()?.faults?.[0];
  if (store.state.unreadable) return { level: "error", headline: fault?.message };
  if (picture()?.has_scale === false && !roofs().length)
    return step("give the picture its scale.", () => chooseTool("scale"));
  if (!roofs().length) return step("draw a roof.", () => chooseTool("roof"));
  if (!store.state.has_place)
    return step("give the latitude and longitude, under Job.", () => goToField("location.latitude"));
  if (fault) return { level: "error", headline: fault.message, onclick: () => goToFault(fault) };
  return (
    currentResults()?.verdict ??
    store.layout?.verdict ?? {
      level: "info",
      headline: "Laying out… The first time after installing, this can take a minute.",
    }
  );
}

const jobField = (key) => byId("job").querySelector(`[name="${CSS.escape(key)}"]`);

async function goToField(key) {
  await update({ tab: "job" });
  jobField(key).scrollIntoView({ block: "center" });
  if (jobField(key).type !== "search") jobField(key).focus();
}

function goToFault({ path = [] }) {
  const shape = store.state.shapes.findLast((each) => isWithin(path, each.path));
  const key = path.join(".");
  const field = jobField(key) ?? (key === "location" && jobField("location.longitude"));
  if (shape) update({ selected: shape.path, tab: "site", tool: "select" });
  else if (field) goToField(field.name);
  else update({ tab: "findings" });
}

on("layout results faults isWaiting", () => {
  const all = findings();
  const serious = all.filter(({ severity }) => severity !== "info");
  Object.assign(byId("finding-count"), { textContent: serious.length || "", className: serious[0]?.severity ?? "" });
  const remedies = currentResults()?.remedies ?? [];
  const assumptions = currentResults()?.assumptions ?? currentLayout()?.assumptions ?? [];
  const list = (lines) =>
    html(
      "ul",
      null,
      lines.map((line) => html("li", null, line)),
    );
  const wasOpen = byId("findings").querySelector("details")?.open;
  const assumed = [
    html("summary", null, `${assumptions.length} assumed values`),
    list(assumptions.map((pair) => pair.join(" = "))),
  ];
  show(
    byId("findings"),
    remedies.length > 0 && html("section", null, html("h2", null, "What would make it fit"), list(remedies)),
    all.length ? all.map(findingRow) : html("section", null, html("p", null, "None.")),
    assumptions.length > 0 && html("section", null, html("details", { open: wasOpen }, assumed)),
  );
  update({ shownFinding: null });
});

/** Nothing is drawn of a file that cannot be read, so its form is opened instead. */
on("faults", () => {
  const isUnread = (shape) => shape.form === "file" && !shape.rings.length;
  const shape = roofs().find(
    (roof) => isUnread(roof) && store.faults.some(({ path = [] }) => isWithin(path, roof.path)),
  );
  if (shape && !store.selected) update({ selected: shape.path });
});

function findingRow({ severity, message, remedy, places }, index) {
  return html(
    "div",
    {
      class: classes("finding", severity, places.length && "has-place"),
      onpointerenter: () => update({ shownFinding: index }),
      onpointerleave: () => update({ shownFinding: null }),
      onclick: () => places.length && lookAt(middleOf(places)),
    },
    html("span", { class: "number", title: severity }, `${index + 1}`),
    html("span", null, message),
    remedy && html("p", null, remedy),
  );
}

on("shownFinding", () => {
  byId("findings")
    .querySelectorAll(".finding")
    .forEach((row, index) => {
      const isShown = row.classList.toggle("is-shown", index === store.shownFinding);
      if (isShown && !row.matches(":hover")) row.scrollIntoView({ block: "nearest" });
    });
});
