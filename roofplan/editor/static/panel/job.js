// The form for what a job needs.

import { button, byId, html, show } from "../dom.js";
import { chooseFile } from "../files.js";
import { edit } from "../server.js";
import { on, store } from "../store.js";
import { faultAt, Fields } from "./fields.js";
import { PartSearch } from "./parts.js";

const forms = new Map();
const searches = { module: new PartSearch("module"), inverter: new PartSearch("inverter") };

/** One of the server's sections: its fields, and notes on what else the file says. */
export function jobFields(name) {
  const form = { fields: new Fields((key, text) => edit({ edit: "job-field", name: key, text })), notes: html("div") };
  forms.set(name, form);
  return [form.fields.element, form.notes];
}

const section = (title, action, ...body) => html("section", null, html("h2", null, title, action), body);
const fromFile = (text, kind) => button(text, () => chooseFile(kind), { class: "link" });
const dataFiles = { meter: html("div"), weather: html("div") };
const part = (table) => [
  searches[table].element,
  jobFields(table),
  html("details", { id: `${table}-datasheet` }, html("summary", null, "Datasheet"), jobFields(`${table}-datasheet`)),
];

show(
  byId("job"),
  section("Place", null, jobFields("place")),
  section("Module", null, part("module")),
  section("Inverter", null, part("inverter")),
  section("Load", fromFile("From a meter file…", "meter"), dataFiles.meter, jobFields("load")),
  section("Tariff", null, jobFields("tariff")),
  section("Other costs", null, jobFields("costs")),
  section("Weather", fromFile("From a weather file…", "weather"), dataFiles.weather, jobFields("weather")),
);

on("state faults results isWaiting", () => {
  const { job } = store.state;
  for (const [name, { fields, notes }] of forms) {
    fields.show(job[name].fields);
    show(
      notes,
      job[name].notes.map((note) => html("p", null, note)),
    );
  }
  for (const [kind, { name, path }] of Object.entries(job.files)) {
    const remove = button("Remove", () => edit({ edit: "remove-file", kind }), { class: "link danger" });
    const fault = html("div", { class: "fault" }, faultAt(path));
    show(dataFiles[kind], name && [html("p", { class: "data-file" }, `From ${name}`, remove), fault]);
  }
  for (const [table, search] of Object.entries(searches)) {
    search.show(job[table].part, faultAt([table, "part"]));
    if (faultAt([table])) byId(`${table}-datasheet`).open = true;
  }
});
