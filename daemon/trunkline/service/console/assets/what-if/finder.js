// Finds a link or a node by typing.

import { fill, h } from "../lib/dom.js";
import { field } from "../lib/parts.js";

const MOST = 6;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function finder(network, add) {
  const elements = [
    ...network.map.nodes.map(({ name }) => ({ kind: "node", name })),
    ...network.failing([...network.links.keys()]).map(({ kind, name }) => ({ kind, name })),
  ];
  const labels = (element) => network.linkIds(element).map((id) => `${id} ${network.links.get(id).name ?? ""}`);
  const entries = elements.map((one) => ({ one, text: plain([network.title(one), ...labels(one)].join(" ")) }));
  const found = h("div", { class: "what-if-found", role: "group", "aria-label": "Suggestions" });
  // Some browsers give a clicked button no focus, and the list would close before the click.
  found.addEventListener("mousedown", (event) => event.preventDefault());
  const input = h("input", {
    type: "search",
    autocomplete: "off",
    placeholder: "Type, or pick on the map",
    oninput: suggest,
  });

  function suggest() {
    const words = plain(input.value)
      .split(/[\s>→–-]+/)
      .filter(Boolean);
    const matches = entries.filter(
      ({ text }) => input.value.trim() && words.every((word) => text.includes(word)),
    );
    // The shortest is the closest, which puts a node before its links.
    const best = matches.sort((one, other) => one.text.length - other.text.length).slice(0, MOST);
    const none =
      input.value.trim() &&
      !best.length &&
      h("p", { class: "muted", role: "status" }, "No link or node matches.");
    fill(found, best.map(suggestion), none || null);
  }

  function reset() {
    input.value = "";
    input.focus();
    suggest();
  }

  function suggestion({ one }) {
    function onclick() {
      reset();
      add(one);
    }
    return h(
      "button",
      { type: "button", onclick },
      h("span", {}, network.title(one)),
      " ",
      h("small", {}, one.kind),
    );
  }

  function onkeydown(event) {
    const controls = [input, ...found.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) controls[controls.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === input && !event.isComposing) controls[1]?.click();
    else if (event.key === "Escape") reset();
    else return;
    event.preventDefault();
  }

  return {
    element: h("div", { class: "what-if-finder", onkeydown }, field("Add a link or node", input), found),
    focus: () => input.focus(),
  };
}
