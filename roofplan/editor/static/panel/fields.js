// A form's fields. Each is made once and then only refreshed, so that typing and focus outlast an answer.

import { classes, html, show } from "../dom.js";
import { currentResults, isWithin, store } from "../store.js";

const CHOICE_WORDS = {
  estimate: "estimate from the place",
  roof: "square to the roof",
  equator: "the equator",
  m: "metres",
  ft: "feet",
  ...Object.fromEntries(["W", "kW", "MW", "Wh", "kWh", "MWh"].map((unit) => [unit.toLowerCase(), unit])),
};
const inWords = (choice) => CHOICE_WORDS[choice] ?? choice;

export class Fields {
  element = html("div");
  #rows = new Map();

  /** `send` gets a field's name and its new text, and resolves once the server has answered. */
  constructor(send) {
    this.send = send;
  }

  show(fields) {
    if (String(fields.map(({ name }) => name)) !== String([...this.#rows.keys()])) {
      this.#rows = new Map(fields.map((field) => [field.name, this.#rows.get(field.name) ?? this.#row(field)]));
      show(
        this.element,
        [...this.#rows.values()].map((row) => row.element),
      );
    }
    for (const field of fields) refresh(this.#rows.get(field.name), field);
  }

  #row({ name, label, choices }) {
    const input = choices
      ? html("select", { name })
      : html("input", { name, autocomplete: "off", spellcheck: "false" });
    const [unit, fault] = [html("em"), html("div", { class: "fault" })];
    const row = { element: html("label", null, html("span", null, label), input, unit, fault), input, unit, fault };
    const setTyping = (isTyping) => (input.dataset.isTyping = isTyping ? "yes" : "");
    input.addEventListener("input", () => setTyping(!choices));
    input.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      input.value = row.field.text;
      input.blur();
    });
    input.addEventListener("change", async () => {
      setTyping(false);
      row.unanswered = (row.unanswered ?? 0) + 1;
      await this.send(name, input.value);
      row.unanswered -= 1;
      if (row.field) refresh(row, row.field);
    });
    input.addEventListener("blur", () => setTyping(false));
    return row;
  }
}

function refresh(row, field) {
  const { input } = row;
  row.field = field;
  row.element.className = classes("field", !field.unit && "wide");
  row.element.title = field.fixed || field.help;
  row.unit.textContent = field.unit;
  row.unit.hidden = !field.unit;
  input.disabled = Boolean(field.fixed);
  if (field.choices) showChoices(input, field);
  else input.placeholder = field.if_empty;
  if (!input.dataset.isTyping && !row.unanswered && input.value !== field.text) input.value = field.text;
  const fault = field.path ? faultAt(field.path) : "";
  input.setAttribute("aria-invalid", Boolean(fault));
  row.fault.textContent = fault;
}

/** What is wrong with a key, and the remedy. */
export function faultAt(key) {
  const fault = [...store.faults, ...(currentResults()?.faults ?? [])].find(
    ({ path }) => path?.length && isWithin(path, key),
  );
  return fault ? `${fault.cause} ${fault.remedy}` : "";
}

function showChoices(select, { choices, text, if_empty: ifEmpty }) {
  const values = ["", ...new Set([...choices.filter((choice) => choice !== ifEmpty), text].filter(Boolean))];
  const labels = values.map((value) => (value ? inWords(value) : `(${inWords(ifEmpty) || "none"})`));
  select.classList.toggle("is-default", !text);
  if (String(labels) === String([...select.options].map((option) => option.text))) return;
  show(
    select,
    values.map((value, index) => html("option", { value }, labels[index])),
  );
}
