// The editor's tab: the files, the text of one, and what is wrong with the policy.

import { ask } from "../lib/actions.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { empty } from "../lib/parts.js";
import { go, here } from "../lib/place.js";
import { session } from "../lib/session.js";
import { checking } from "./checking.js";
import { storedText } from "./desk.js";
import { editor } from "./editor.js";
import { fileList, newFileButton, rights } from "./file-list.js";

/** `reveal({store, file, line, column})` is the view's way to a place in any store. */
export function editing(desk, reveal, signal) {
  const [list, bar, nothing] = [h("div"), h("div", { class: "policies-bar row" }), h("div")];
  const sheet = editor((text) => desk.write(current().name, text), signal);
  const checks = checking(desk, draw, reveal, signal);
  const side = h("nav", { "aria-label": "Files" }, list, newFileButton(desk, choose));
  const main = h("div", { class: "policies-main" }, bar, sheet.element, nothing, checks.element);
  let chosen, checkedStore;

  const current = () => desk.files.find(({ name }) => name === chosen) ?? desk.files[0];

  function choose(name, { focus = false } = {}) {
    chosen = name;
    go({ file: name, ...withoutRule(desk) }, { replace: true });
    draw();
    if (focus) sheet.goTo(1);
  }

  function draw() {
    const [file, { location, error }] = [current(), desk.store];
    const findings = checks.findings.filter(({ store }) => store === location);
    const hasText = file !== undefined && file.text !== null;
    chosen = file?.name;
    fill(list, fileList(desk, chosen, findings, choose));
    fill(bar, file && fileActions(desk, file), draftActions(desk));
    [sheet.element.hidden, nothing.hidden] = [!hasText, hasText];
    if (hasText) {
      sheet.show(`${location}/${file.name}`, `Text of ${file.name}`, file.text, !session.mayChange);
      sheet.mark(findings.filter((one) => one.file === file.name));
    } else if (file) fill(nothing, empty("Your draft deletes this file", "Undo changes brings it back."));
    else fill(nothing, !error && empty("There are no rules yet", "Start with New file."));
  }

  function changed(delay) {
    checks.soon(delay);
    draw();
  }

  /** Follows the address, and is called whenever this tab is shown. */
  function enter() {
    chosen = here().parameters.file ?? chosen;
    if (checkedStore === desk.store.location) return draw();
    checkedStore = desk.store.location;
    changed(0);
  }

  function goTo({ file, line, column }) {
    chosen = file;
    draw();
    sheet.goTo(line, column);
  }

  desk.on("draft", () => changed());
  desk.on("stores", () => changed(0));
  return { element: h("div", { class: "policies-editing" }, side, main), enter, goTo };
}

/** A link to a rule also chooses its store, which must stay chosen. */
const withoutRule = (desk) => ({ rule: null, store: desk.chosen });

function action(text, onclick, attributes) {
  return h("button", { type: "button", class: "quiet", onclick, ...attributes, ...rights() }, text);
}

function discarding(desk, text, loss, name) {
  return action(text, async () => (await ask(`${text}?`, h("p", {}, loss), text)) && desk.discard(name));
}

function fileActions(desk, { name, base, text }) {
  const isChanged = base !== undefined;
  const isStored = storedText(desk.store, name) !== null;
  return [
    h("h2", {}, name),
    text === null && action("Undo changes", () => desk.discard(name)),
    text !== null && isChanged && discarding(desk, "Undo changes", `Your changes to ${name} will be lost.`, name),
    isStored && !isChanged && action("Delete file", () => desk.write(name, null)),
  ];
}

function draftActions(desk) {
  const { length } = desk.changes;
  const preview = () => length && go({ tab: "preview", ...withoutRule(desk) });
  return h(
    "div",
    { class: "row end" },
    h("span", { class: "muted" }, length ? `${count(length, "file")} changed, not applied` : "No changes"),
    length > 1 && discarding(desk, "Discard draft", "Your changes to all files of this store will be lost."),
    action("Preview", preview, { class: "primary", "aria-disabled": !length && "true" }),
  );
}
