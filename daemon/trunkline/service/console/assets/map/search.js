// The search box, as a combobox: the focus stays in it while the arrows move through what is found.

import { fill, h } from "../lib/dom.js";
import { count, sentence } from "../lib/format.js";
import { go } from "../lib/place.js";
import { NOTHING } from "./address.js";
import { find } from "./finder.js";

const PAUSE_MS = 120;

export function search(state, signal, onChosen) {
  const list = h("ul", { id: "map-found", role: "listbox", "aria-label": "Found" });
  const note = h("p", { role: "status" });
  const popup = h("div", { class: "map-found", hidden: true, onmousedown: (event) => event.preventDefault() }, list, note);
  const input = h("input", {
    type: "text",
    role: "combobox",
    placeholder: "Node, link, trunk, LSP or rule",
    maxlength: 1000,
    autocomplete: "off",
    spellcheck: "false",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    "aria-expanded": "false",
    "aria-keyshortcuts": "/",
    oninput: ask,
    onkeydown,
    onblur: close,
  });
  let [options, active, request, isEntered] = [[], 0, null, false];

  function close() {
    request?.abort();
    [options, isEntered, popup.hidden, input.ariaExpanded] = [[], false, true, "false"];
    input.removeAttribute("aria-activedescendant");
  }

  async function ask() {
    if (!input.value.trim()) return close();
    request?.abort();
    const { signal: mine } = (request = new AbortController());
    [options, active, isEntered] = [[], 0, false];
    await new Promise((wake) => setTimeout(wake, PAUSE_MS));
    if (mine.aborted) return;
    const { near, far } = find(state, input.value, mine);
    show(near, "Searching…");
    try {
      const all = [...near, ...(await far)];
      if (!mine.aborted) show(all, all.length ? count(all.length, "result") : "Nothing found. For a trunk, give both its ends.");
    } catch (error) {
      if (!mine.aborted) show(near, sentence(error.message));
    }
  }

  function show(found, words) {
    options = found;
    // Enter may have come before any result.
    if (isEntered && found.length) return choose(found[0]);
    const row = (option, at) =>
      h(
        "li",
        { id: `map-found-${at}`, role: "option", onclick: () => choose(option) },
        [h("span", { class: "badge" }, option.kind), " ", h("span", {}, option.text), " "],
        option.detail && h("span", { class: "muted" }, option.detail),
      );
    fill(list, found.map(row));
    fill(note, words);
    [popup.hidden, input.ariaExpanded] = [false, "true"];
    activate(active);
  }

  function activate(at) {
    if (!options.length) return input.removeAttribute("aria-activedescendant");
    active = (at + options.length) % options.length;
    [...list.children].forEach((row, its) => (row.ariaSelected = String(its === active)));
    input.setAttribute("aria-activedescendant", list.children[active].id);
    list.children[active].scrollIntoView({ block: "nearest" });
  }

  function choose({ selection }) {
    close();
    input.value = "";
    go({ ...NOTHING, ...selection });
    onChosen();
  }

  function onkeydown(event) {
    if (event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && popup.hidden) ask();
    else if (step) activate(active + step);
    else if (event.key === "Enter" && options.length) choose(options[active]);
    else if (event.key === "Enter") isEntered = true;
    else if (event.key === "Escape" && popup.hidden) input.value = "";
    if (event.key === "Escape") close();
    if (step) event.preventDefault();
  }

  function onSlash(event) {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.matches("input[type=text], select")) return;
    event.preventDefault();
    input.focus();
  }

  addEventListener("keydown", onSlash, { signal });
  return h("div", { class: "map-search" }, h("label", { class: "field" }, h("span", {}, "Search"), input), popup);
}
