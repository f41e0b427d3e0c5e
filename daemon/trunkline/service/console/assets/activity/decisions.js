// The decision log's filters, which are kept in the address.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { field } from "../lib/parts.js";
import { go, onPlace } from "../lib/place.js";
import { log } from "./log.js";
import { KINDS } from "./words.js";

function ruleNames(signal) {
  const names = h("datalist", { id: "activity-rules" });
  const offer = ({ items }) => fill(names, items.map(({ name }) => h("option", { value: name })));
  // Without suggestions, a name can still be typed.
  get("policies", { limit: 1000 }, signal).then(offer, () => {});
  return names;
}

export function decisions(signal) {
  const kinds = [...KINDS].map(([kind, [words]]) => h("option", { value: kind }, words));
  const inputs = {
    kind: h("select", {}, h("option", { value: "" }, "Any"), kinds),
    rule: h("input", { list: "activity-rules", placeholder: "Any", maxlength: 1000, autocomplete: "off" }),
    plan: h("input", { type: "number", min: 1, max: Number.MAX_SAFE_INTEGER, placeholder: "Any" }),
  };
  for (const [name, input] of Object.entries(inputs)) {
    input.addEventListener("change", () => input.reportValidity() && go({ [name]: input.value.trim() }));
  }

  function onclick() {
    inputs.kind.focus();
    go({ kind: null, rule: null, plan: null });
  }

  const clear = h("button", { type: "button", class: "quiet", onclick }, "Clear the filters");
  const follow = h("input", { type: "checkbox", checked: true });
  const body = h("div", { class: "activity-log-place" });
  let shown, visit;

  onPlace(({ kind = "", rule = "", plan = "" }) => {
    const filters = { kind, rule, plan };
    if (JSON.stringify(filters) === shown) return;
    visit?.abort();
    [shown, visit] = [JSON.stringify(filters), new AbortController()];
    if (kind && !KINDS.has(kind)) filters.kind = "";
    Object.entries(inputs).forEach(([name, input]) => (input.value = filters[name]));
    clear.hidden = !Object.values(filters).some(Boolean);
    fill(body, log(filters, () => follow.checked, visit.signal));
  }, signal);
  signal.addEventListener("abort", () => visit.abort());

  const fields = [field("Kind", inputs.kind), field("Rule", inputs.rule), field("Plan", inputs.plan)];
  const following = h("label", { class: "activity-switch" }, follow, "Show new entries at once");
  return [h("div", { class: "row activity-filters" }, fields, clear, following, ruleNames(signal)), body];
}
