// Searching the catalogues for a module or an inverter.

import { html, show } from "../dom.js";
import { edit, look } from "../server.js";

const TYPING_MS = 120;

export class PartSearch {
  #offers = [];
  #marked = 0;
  #timer = null;
  #offeredFor = null; // the words that the offers answer

  constructor(table) {
    this.table = table;
    this.input = html("input", {
      type: "search",
      name: `${table}.part`,
      "aria-label": `Search for the ${table}`,
      autocomplete: "off",
    });
    this.list = html("ul", { role: "listbox", hidden: true });
    [this.chosen, this.fault] = [html("p"), html("div", { class: "fault" })];
    this.element = html("div", { class: "part" }, this.chosen, this.fault, this.input, this.list);
    this.input.placeholder = "Search by maker or model…";
    this.input.addEventListener("focus", () => this.#search());
    this.input.addEventListener("input", () => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#search(), TYPING_MS);
    });
    this.input.addEventListener("blur", () => {
      this.list.hidden = true;
      this.input.value = "";
    });
    this.input.addEventListener("keydown", (event) => this.#key(event));
    this.list.addEventListener("mousedown", (event) => event.preventDefault()); // or the list would close first
  }

  show(chosen, fault) {
    this.chosen.textContent = chosen || "None chosen: a generic one is assumed.";
    this.chosen.classList.toggle("is-chosen", Boolean(chosen));
    this.fault.textContent = fault;
  }

  async #search() {
    const words = this.input.value;
    const found = await look(`parts/${this.table}`, { words });
    if (!found || words !== this.input.value || document.activeElement !== this.input) return;
    [this.#offers, this.#marked, this.#offeredFor] = [found.parts, 0, words];
    this.#list();
    this.list.scrollIntoView({ block: "nearest" });
  }

  #list() {
    const rows = this.#offers.map(({ name, facts }, index) =>
      html(
        "li",
        { role: "option", "aria-selected": `${index === this.#marked}`, onclick: () => this.#choose(name) },
        name,
        html("small", null, facts),
      ),
    );
    const advice = this.#offers.length
      ? "Type a maker or a model to search the CEC table."
      : "None has all those words. Type its datasheet below.";
    show(this.list, rows, (!this.input.value || !rows.length) && html("li", null, html("small", null, advice)));
    this.list.hidden = false;
    rows[this.#marked]?.scrollIntoView({ block: "nearest" });
  }

  #key(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && this.#offers.length) {
      event.preventDefault();
      this.#marked = (this.#marked + step + this.#offers.length) % this.#offers.length;
      this.#list();
    } else if (event.key === "Enter") this.#chooseMarked();
    else if (event.key === "Escape") this.input.blur();
  }

  /** Enter may come before the answer to the last letter. */
  async #chooseMarked() {
    if (this.#offeredFor !== this.input.value) await this.#search();
    if (this.#offeredFor === this.input.value && this.#offers.length) this.#choose(this.#offers[this.#marked].name);
  }

  #choose(name) {
    this.input.blur();
    edit({ edit: "part", table: this.table, name });
  }
}
