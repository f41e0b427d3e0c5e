// Rules with their outcomes: those in force, and those of a preview.

import { get } from "../lib/api.js";
import { outcomeBadge } from "../lib/difference-tables.js";
import { fill, h } from "../lib/dom.js";
import { number, sentence } from "../lib/format.js";
import { badge, card, empty, notice } from "../lib/parts.js";
import { href } from "../lib/place.js";
import { everyPlan, pagedTable, region } from "../lib/region.js";
import { daemon, onStatus } from "../lib/status.js";

const OUTCOMES = ["failed", "applied", "overridden", "not-matched"];
const SEARCH_AFTER_MS = 200;

const changesWith = (status) => [everyPlan(status), status.policy_revision];
const titleOf = (outcome) => outcome?.replace("-", " ") ?? "all";
const mapLink = ({ name }) => h("a", { href: href("map", { rule: name }), "aria-label": `${name} on the map` }, "Map");

function detail({ outcome, detail, consumer }) {
  if (outcome) return detail && sentence(detail);
  return consumer === "dimensioning" ? "The plan in force was made without it." : `Enforced by ${consumer}.`;
}

const RESULT_COLUMNS = [
  { title: "Outcome", cell: ({ outcome }) => outcomeBadge(outcome) },
  { title: "Firings", cell: ({ firings }) => number(firings), numeric: true },
  { title: "Detail", cell: detail },
];

/** `load({search, outcome, limit, offset}, signal)` gives `{items, total, outcomes}`. */
function searchable({ load, none, ...rest }) {
  const filters = h("div", { class: "row", role: "group", "aria-label": "Outcome" });
  const search = h("input", { type: "search", maxlength: 200, placeholder: "Search", "aria-label": "Search the rules" });
  let [outcome, offset, counts, timer] = [null, 0, {}];

  function showFilters() {
    function filter(value) {
      const [title, total] = [titleOf(value), counts[value] ?? 0];
      const onclick = () => {
        outcome = value;
        showFilters();
        again();
      };
      const attributes = { type: "button", onclick, "data-key": title, "aria-pressed": String(outcome === value) };
      return h("button", attributes, sentence(title).slice(0, -1), value && [" ", badge(number(total), total && value === "failed" ? "bad" : "")]);
    }
    fill(filters, [null, ...OUTCOMES].map(filter));
  }

  async function loadPage(page, signal) {
    const answer = await load({ ...page, outcome, search: search.value.trim() }, signal);
    [offset, counts] = [page.offset, answer.outcomes];
    showFilters();
    return answer;
  }

  const nothing = () => (outcome || search.value.trim() ? empty("No rule matches", "Try other words, or All.") : none);
  const table = pagedTable({ what: "the rules", load: loadPage, none: nothing, size: 25, ...rest });
  const again = () => (offset ? table.reload() : table.update());
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(again, SEARCH_AFTER_MS);
  });
  return h("div", { class: "stack policies-rules" }, h("div", { class: "row" }, search, filters), table.element);
}

export function rulesInForce(signal) {
  const rule = ({ name, text }) => [
    h("a", { href: href("policies", { rule: name }), title: "Show its line" }, name),
    h("code", { class: "muted" }, text.replace(/^\s*#.*\n/gm, "")),
  ];
  const table = searchable({
    label: "Rules in force",
    load: (query, loading) => get("policies", query, loading),
    columns: [{ title: "Rule", cell: rule }, ...RESULT_COLUMNS, { title: "LSPs", cell: mapLink }],
    none: empty("No rules are in force", "Plans are made with the defaults."),
    changesWith,
    signal,
  });
  const basis = h("p", { class: "muted" });
  const showBasis = (status) => (basis.textContent = basisOf(status));
  onStatus(showBasis, signal);
  showBasis(daemon.status);
  return card("Rules in force", basis, table);
}

function basisOf({ plan, waiting, configuration, configurations }) {
  if (!plan) return "No plan is in force yet, so no rule has an outcome.";
  const part = configurations.length > 1 ? `, in the configuration ${configuration}` : "";
  return `Outcomes are those of plan ${plan.number}${part}.${waiting ? ` Plan ${waiting.number} still waits.` : ""}`;
}

/** Of a what-if, with a row for each rule in each configuration. Failures come first, and then changes. */
export function previewedRules({ configurations, difference }, signal) {
  const rules = configurations.flatMap(({ name: { new: configuration }, rules: own }) => {
    const changes = difference.periods.find(({ name }) => name.new === configuration)?.rules ?? [];
    const before = new Map(changes.map(({ name, outcome }) => [name, outcome.old]));
    const was = ({ name, outcome }) => (before.has(name) ? before.get(name) : outcome);
    return own.map((rule) => ({ ...rule, configuration, was: was(rule) }));
  });
  const urgency = ({ outcome, was }) => (outcome === "failed" ? 0 : outcome === was ? 2 : 1);
  const groups = Map.groupBy(rules, ({ outcome }) => outcome);
  const outcomes = Object.fromEntries([...groups].map(([outcome, { length }]) => [outcome, length]));
  const sorted = rules.toSorted((a, b) => urgency(a) - urgency(b));

  function load({ search, outcome, limit, offset }) {
    const says = (rule) => `${rule.name} ${rule.detail}`.toLowerCase().includes(search.toLowerCase());
    const found = (outcome ? (groups.get(outcome) ?? []) : sorted).filter(says);
    return { items: found.slice(offset, offset + limit), total: found.length, outcomes };
  }

  function rule({ name, configuration, outcome, was }) {
    const change = was !== outcome && (was ? `was ${titleOf(was)}` : "new");
    const remarks = [configurations.length > 1 && `in ${configuration}`, change].filter(Boolean);
    return [name, remarks.length > 0 && h("span", { class: "muted" }, ` (${remarks.join("; ")})`)];
  }

  const columns = [{ title: "Rule", cell: rule }, ...RESULT_COLUMNS];
  const none = empty("No rule would shape the plan", "It would be made with the defaults.");
  return searchable({ label: "Outcomes with the draft", load, columns, none, signal });
}

/** One line about the rule that a link has led to. */
export function ruleInForce(name, isStored, signal) {
  async function load(loading) {
    const { items } = await get("policies", { search: `${name}:`.slice(0, 1000), limit: 1000 }, loading);
    return items.find((rule) => rule.name === name) ?? null;
  }
  function show(rule) {
    const said = rule ? [rule.outcome && outcomeBadge(rule.outcome), " ", detail(rule)] : "It is not in force.";
    const text = h("span", {}, h("strong", {}, name), ": ", said, !isStored && " No store has a rule of this name.");
    return notice("", text, rule && mapLink(rule));
  }
  return region({ what: "the rule", load, show, changesWith, signal }).element;
}
