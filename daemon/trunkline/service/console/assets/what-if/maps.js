// The network before a scenario, and beside it after.

import { fill, h } from "../lib/dom.js";
import { drawing } from "../map/drawing.js";
import { legend } from "../map/legend.js";

const STAGES = [
  ["backup", "On backups alone"],
  ["new", "After re-planning"],
];

export function maps(network, onPick, signal) {
  const pane = (label, other) =>
    drawing(network.map, { signal, label, onPick, legend: false, onView: (view) => other().setView(view) });
  const before = pane("Map before", () => after);
  const after = pane("Map after", () => before);
  const [first, second] = [h("figcaption"), h("figcaption")];
  const later = h("figure", { hidden: true }, second, after.element);
  const figures = h("div", { class: "what-if-panes" }, h("figure", {}, first, before.element), later);
  let stage = "new";

  /** Takes the answer of `GET map/loads`. */
  function showPresent({ plan, planned, down }) {
    later.hidden = true;
    fill(
      first,
      h("strong", {}, `Plan ${plan}, as planned`),
      h("span", { class: "muted" }, "Pick a link or node to add it."),
    );
    before.show({ utilization: (id, at) => planned[at], down });
  }

  /** Takes one of a what-if's `configurations`. */
  function showOutcome({ links, backup }, plan) {
    const byId = new Map(links.map((link) => [link.id, link]));
    function paint(map, side) {
      const down = links.filter((link) => link[side]?.up === false).map((link) => link.id);
      map.show({ utilization: (id) => byId.get(id)?.[side]?.utilization ?? null, down });
    }
    function choice([value, text]) {
      const onchange = () => paint(after, (stage = value));
      return h(
        "label",
        {},
        h("input", { type: "radio", name: "stage", checked: value === stage, onchange }),
        text,
      );
    }
    if (!backup) stage = "new";
    later.hidden = false;
    fill(first, h("strong", {}, `Before: plan ${plan}`));
    const stages = h(
      "div",
      { class: "what-if-choice", role: "radiogroup", "aria-label": "Moment" },
      STAGES.map(choice),
    );
    fill(second, backup ? stages : h("strong", {}, "After re-planning"));
    paint(before, "old");
    paint(after, stage);
  }

  /** Highlighting fades the rest, which would spoil a comparison of two maps. */
  function mark(elements, isHighlighted) {
    const nodes = elements.filter((one) => one.kind === "node").map((one) => one.name);
    const marked = { links: elements.flatMap(network.linkIds), nodes };
    before.highlight(isHighlighted ? marked : {});
    if (elements.length) [before, after].forEach((map) => map.reveal(marked));
  }

  const element = h(
    "section",
    { class: "what-if-maps", "aria-label": "Maps" },
    figures,
    legend(network.map.scale),
  );
  return { element, showPresent, showOutcome, mark };
}
