// Passing messages, and questions that need an answer.

import { button, byId, html, show } from "./dom.js";

const SHOWN_MS = 4000;
const MS_A_LETTER = 45;

let questions = Promise.resolve();

/** Returns the message, which may be taken away early. */
export function say(text, level = "info") {
  const box = byId("messages");
  [...box.children].find((each) => each.textContent === text)?.remove();
  const message = html("div", { class: level, onclick: () => message.remove() }, text);
  box.append(message);
  setTimeout(() => message.remove(), SHOWN_MS + MS_A_LETTER * text.length);
  return message;
}

/** Resolves to the answer that was chosen, or to "" on Escape. The last answer is the usual one. */
export function ask(title, body, answers) {
  questions = questions.then(() => askNow(title, body, answers));
  return questions;
}

function askNow(title, body, answers) {
  const dialog = byId("dialog");
  return new Promise((resolve) => {
    const answer = (text) => {
      dialog.close();
      resolve(text);
    };
    const buttons = answers.map((text, index) => {
      const isUsual = index === answers.length - 1;
      return button(text, () => answer(text), { class: isUsual && "primary", autofocus: isUsual });
    });
    show(dialog, html("h1", null, title), body, html("footer", null, buttons));
    dialog.oncancel = (event) => {
      event.preventDefault(); // which would close the next question too
      answer("");
    };
    dialog.showModal();
  });
}
