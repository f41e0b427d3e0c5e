// The side panel. It is built anew only when the selection, the plan's choice or the network changes.

import { fill, h } from "../lib/dom.js";
import { go, here, href } from "../lib/place.js";
import { choiceOf, NOTHING } from "./address.js";
import { linkPanel } from "./link-panel.js";
import { nodePanel } from "./node-panel.js";
import { rulePanel } from "./rule-panel.js";
import { summaryPanel } from "./summary-panel.js";
import { trunkPanel } from "./trunk-panel.js";

/** Each takes `(selection, context)`, and gives `{title, content, refresh}`, the last for new loads. */
const PANELS = { summary: summaryPanel, link: linkPanel, node: nodePanel, trunk: trunkPanel, rule: rulePanel };

export function sidePanel(state, signal) {
  const element = h("aside", { class: "map-panel", "aria-label": "Details", tabindex: -1, onclick });
  let key, visit, shown;

  // An anchor is made once, and the toolbar may have changed the address since.
  function onclick(event) {
    const anchor = event.target.closest("a[data-key^='{']");
    if (anchor) anchor.href = href("map", { ...here().parameters, ...NOTHING, ...JSON.parse(anchor.dataset.key) });
  }

  function refresh(selection) {
    const wanted = JSON.stringify([selection, choiceOf(), state.map.revision]);
    if (wanted !== key) open(selection);
    key = wanted;
    shown.refresh?.();
  }

  function open(selection) {
    visit?.abort();
    visit = new AbortController();
    state.drawing.highlight({});
    const context = { state, choice: choiceOf(), signal: AbortSignal.any([signal, visit.signal]) };
    shown = PANELS[selection.kind](selection, context);
    const close = h("button", { type: "button", class: "quiet", onclick: () => go(NOTHING) }, "Close");
    const kind = h("div", { class: "map-kind" }, h("span", {}, selection.kind), close);
    fill(element, h("header", {}, selection.kind !== "summary" && kind, h("h2", {}, shown.title)), shown.content);
    element.scrollTop = 0;
  }

  return { element, refresh, focus: () => element.focus() };
}
