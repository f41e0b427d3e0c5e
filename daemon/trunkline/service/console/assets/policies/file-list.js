// The files of a store, and starting a new one.

import { NEEDS_ADMIN } from "../lib/actions.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { badge, field } from "../lib/parts.js";
import { session } from "../lib/session.js";

const LONGEST_NAME_BYTES = 255;

export const rights = () => !session.mayChange && { disabled: true, title: NEEDS_ADMIN };

/** `findings` are those of this store. */
export function fileList(desk, current, findings, choose) {
  function item({ name, base, text }) {
    const errors = findings.filter((one) => one.file === name && one.severity === "error").length;
    const change = text === null ? "deleted" : base === null ? "new" : base !== undefined && "edited";
    const attributes = { type: "button", "data-key": `file ${name}`, "aria-current": name === current && "true" };
    const marks = [change && badge(change, "info"), errors > 0 && badge(count(errors, "error"), "bad")];
    return h("li", {}, h("button", { ...attributes, onclick: () => choose(name) }, h("span", {}, name), marks));
  }
  return h("ul", { class: "policies-list" }, desk.files.map(item));
}

export function newFileButton(desk, choose) {
  return h("button", { type: "button", onclick: () => askForName(desk, choose), ...rights() }, "New file");
}

function askForName(desk, choose) {
  const input = h("input", { required: true, autocomplete: "off", spellcheck: "false", placeholder: "voice" });
  const problem = h("div", { role: "alert" });

  function onsubmit(event) {
    event.preventDefault();
    const typed = input.value.trim();
    const name = /\.policy$/i.test(typed) ? typed : `${typed}.policy`;
    const fault = faultOf(name, desk.files);
    if (fault) return fill(problem, h("p", { class: "notice bad" }, fault));
    dialog.close();
    desk.write(name, "");
    choose(name, { focus: true });
  }

  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const form = h(
    "form",
    { onsubmit },
    h("h2", {}, "New file"),
    h("div", { class: "question" }, field("Name", input), problem),
    h("div", { class: "row end" }, cancel, h("button", { class: "primary" }, "Create")),
  );
  const dialog = h("dialog", { "aria-label": "New file", onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();
}

function faultOf(name, files) {
  if (/^[.#~]|[/\\\p{C}]/u.test(name)) return "A name has no slash, and does not start with a dot, # or ~.";
  if (new Blob([name]).size > LONGEST_NAME_BYTES) return "This name is too long.";
  return files.some((file) => file.name === name) && "There is a file of this name already.";
}
