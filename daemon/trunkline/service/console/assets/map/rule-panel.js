// A rule: its text and outcome, and the LSPs that it pins.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { href } from "../lib/place.js";
import { everyPlan, region } from "../lib/region.js";
import { lspTable, none, section } from "./pieces.js";

const MOST_DRAWN = 200;

export function rulePanel({ rule: name }, context) {
  const { state, choice, signal } = context;

  async function load(request) {
    const [rules, lsps] = await Promise.all([
      get("policies", { search: name, limit: 1000 }, request),
      get("lsps", { ...choice, rule: name, sort: "bandwidth", limit: MOST_DRAWN }, request),
    ]);
    return { rule: rules.items.find((rule) => rule.name === name), paths: lsps.items.map(({ links }) => ({ links })) };
  }

  function show({ rule, paths }) {
    state.drawing.highlight({ paths });
    state.drawing.reveal({ links: paths.flatMap((path) => path.links) });
    if (!rule) return none("No rule in force has this name.");
    return [h("pre", { class: "map-rule" }, rule.text), rule.detail && h("p", {}, sentence(rule.detail))];
  }

  const changesWith = (status) => [everyPlan(status), status.policy_revision];
  const content = [
    region({ what: "the rule", load, show, signal, changesWith }).element,
    section("LSPs that it pins", lspTable({ rule: name }, context, "None. Only SetupLSP pins an LSP to a path.")),
    h("a", { href: href("policies", { rule: name }) }, "Open it in Policies"),
  ];
  return { title: name, content };
}
