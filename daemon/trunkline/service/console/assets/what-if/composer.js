// The form in which a scenario is put together.

import { fill, h } from "../lib/dom.js";
import { badge, card, field } from "../lib/parts.js";
import { session } from "../lib/session.js";
import { finder } from "./finder.js";
import { asPercent, SCALES } from "./scenario.js";

const VERBS = [
  ["fail", "Fail"],
  ["drain", "Drain"],
];
const MEANINGS = {
  fail: "A failure is sudden. Traffic falls back on backups, or is lost, until a new plan is in force.",
  drain: "A drain is planned. A new plan moves the traffic away first, so no backup is needed.",
};

/** `edit(changes)` changes the scenario, which then comes back through `show`. */
export function composer(network, { edit, run }) {
  let scenario,
    verb = "fail";
  const chosen = h("ul", { class: "what-if-elements", "aria-label": "In the scenario" });
  const meaning = h("p", { class: "muted" }, MEANINGS[verb]);
  const find = finder(network, add);
  const bounds = { min: asPercent(SCALES.least), max: asPercent(SCALES.most), step: "any", required: true };
  const onchange = () =>
    demand.checkValidity() && edit({ scale: Number((demand.value / 100).toPrecision(10)) });
  const demand = h("input", { type: "number", ...bounds, onchange });
  const start = h("button", { class: "primary", disabled: !session.mayChange }, "Run");
  const clear = h("button", { type: "button", onclick: () => edit({ elements: [], scale: 1 }) }, "Clear");
  const without = (element) => scenario.elements.filter((other) => !network.overlap(element, other));

  function add(element) {
    edit({ elements: [...without(element), { ...element, verb }] });
  }

  /** Takes what a drawing's `onPick` gives. Picking an element again removes it. */
  function pick({ link, node }) {
    if (!link && !node) return;
    const element = { kind: link ? "link" : "node", name: link ?? node };
    if (without(element).length < scenario.elements.length) edit({ elements: without(element) });
    else add(element);
  }

  function choice([value, text]) {
    const onchange = () => fill(meaning, MEANINGS[(verb = value)]);
    return h("label", {}, h("input", { type: "radio", name: "verb", checked: value === verb, onchange }), text);
  }

  function row(element, at) {
    const title = network.title(element);
    const change = (changes) => edit({ elements: scenario.elements.with(at, { ...element, ...changes }) });
    function remove() {
      edit({ elements: scenario.elements.toSpliced(at, 1) });
      find.focus();
    }
    return h(
      "li",
      {},
      select(
        `What happens to ${title}`,
        `verb ${at}`,
        VERBS.map(([one, text]) => [text, { verb: one }]),
        element,
        change,
      ),
      h("strong", {}, title),
      h("button", { type: "button", class: "quiet", "aria-label": `Remove ${title}`, onclick: remove }, "✕"),
      h("div", {}, extent(element, at, change)),
    );
  }

  function extent(element, at, change) {
    if (!network.has(element)) return badge("Not in the network", "bad");
    if (element.kind === "node")
      return h("span", { class: "muted" }, "All its links, and so its own traffic too");
    const ids = network.linkIds({ ...element, kind: "link" }).sort();
    if (ids.length === 1) return h("span", { class: "muted" }, "A one-way link");
    const ways = ids.map((name) => ({ kind: "direction", name }));
    const options = [
      ["Both directions", { kind: "link" }],
      ...ways.map((way) => [`Only ${network.title(way)}`, way]),
    ];
    return select(`Directions of ${network.title(element)}`, `way ${at}`, options, element, change);
  }

  function show(next) {
    scenario = next;
    fill(chosen, scenario.elements.map(row));
    demand.value = Number.isFinite(scenario.scale) ? asPercent(scenario.scale) : "";
  }

  function onsubmit(event) {
    event.preventDefault();
    if (session.mayChange) run();
  }

  const rights = session.mayChange
    ? "Nothing is applied: the network stays as it is."
    : "Running a scenario needs an admin token.";
  const element = card(
    "Scenario",
    h("div", { class: "what-if-choice", role: "radiogroup", "aria-label": "What to add" }, VERBS.map(choice)),
    meaning,
    find.element,
    chosen,
    h(
      "form",
      { class: "stack", onsubmit },
      field("Demand, in % of the present", demand),
      h("div", { class: "row" }, start, clear),
      h("p", { class: "muted" }, rights),
    ),
  );
  return { element, show, pick, start };
}

/** Each option is `[text, changes]`. The one that would change nothing is selected. */
function select(label, key, options, element, change) {
  const holds = (changes) => Object.entries(changes).every(([name, value]) => element[name] === value);
  const onchange = (event) => change(options[event.target.selectedIndex][1]);
  const choices = options.map(([text, changes]) => h("option", { selected: holds(changes) }, text));
  return h("select", { "aria-label": label, "data-key": key, onchange }, choices);
}
