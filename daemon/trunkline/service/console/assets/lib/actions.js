// Buttons that need an admin token, with a question before and the outcome after.

import { h } from "./dom.js";
import { sentence } from "./format.js";
import { session } from "./session.js";
import { refreshStatus } from "./status.js";

const TOAST_MS = 8000;

export const NEEDS_ADMIN = "This needs an admin token.";

/** An error stays until it is dismissed. */
export function toast(text, tone = "good") {
  const close = h("button", { type: "button", class: "quiet", onclick: () => note.remove() }, "Dismiss");
  const note = h("div", { class: `notice ${tone}` }, h("span", {}, text), close);
  document.getElementById("toasts").append(note);
  if (tone !== "bad") setTimeout(() => note.remove(), TOAST_MS);
}

/** Resolves to whether the user agrees. Cancel has the focus, so a stray Enter changes nothing. */
export function ask(title, content, verb) {
  const button = (text, answer, attributes) =>
    h("button", { type: "button", onclick: () => dialog.close(answer), ...attributes }, text);
  const buttons = [button("Cancel", "", { autofocus: true }), button(verb, "yes", { class: "primary" })];
  const body = h("div", { class: "question" }, content);
  const dialog = h("dialog", { "aria-label": title }, h("h2", {}, title), body, h("div", { class: "row end" }, buttons));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

/** `act()` gives the sentence to show, if any. `question()` gives `[title, content]` to ask first. */
export function actionButton(text, act, { question, primary = false, key } = {}) {
  async function onclick() {
    if (button.hasAttribute("aria-busy") || (question && !(await ask(...question(), text)))) return;
    button.setAttribute("aria-busy", "true");
    try {
      const outcome = await act();
      if (outcome) toast(outcome);
    } catch (error) {
      if (error.name !== "AbortError") toast(sentence(error.message), "bad");
    } finally {
      button.removeAttribute("aria-busy");
      refreshStatus();
    }
  }
  const rights = session.mayChange ? { onclick } : { disabled: true, title: NEEDS_ADMIN };
  const button = h("button", { type: "button", class: primary && "primary", "data-key": key, ...rights }, text);
  return button;
}
