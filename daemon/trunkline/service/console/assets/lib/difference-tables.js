// The tables of a difference. `sides` has the headings for `old` and `new`.

import { fill, h } from "./dom.js";
import { bandwidth, number, percent, UNKNOWN } from "./format.js";
import { badge, table } from "./parts.js";
import { href } from "./place.js";

const FIRST_ROWS = 8;
const MORE_ROWS = 50;
const OUTCOME_TONES = { applied: "good", overridden: "warn", failed: "bad" };

const points = (share) => `${(100 * share).toFixed(1)} pt`;

/** A change that rounds to nothing is none. */
function change({ old: was, new: now }, text) {
  if (was == null || now == null || text(was) === text(now) || !/[1-9]/.test(text(now - was))) {
    return h("span", { class: "muted" }, UNKNOWN);
  }
  return `${now > was ? "+" : "−"}${text(Math.abs(now - was))}`;
}

const both = (sides, cell, numeric = true) =>
  ["old", "new"].map((side) => ({ title: sides[side], cell: (item) => cell(item, side), numeric }));

/** Shows the first rows, and more on request. */
export function growingTable(label, columns, items) {
  const element = h("div", { class: "stack" });
  function show(shown) {
    const span = h("span", {}, `${number(shown)} of ${number(items.length)}`);
    const more = h("button", { type: "button", onclick: () => show(shown + MORE_ROWS) }, "Show more");
    const pager = shown < items.length && h("div", { class: "pager" }, span, more);
    return fill(element, table(label, columns, items.slice(0, shown)), pager);
  }
  return show(FIRST_ROWS);
}

function titled(title, columns, items) {
  return (
    items.length > 0 && h("div", { class: "stack" }, h("h3", {}, title), growingTable(title, columns, items))
  );
}

export function figureTable(summary, sides) {
  const rows = [
    { name: "Highest utilization", pair: summary.max_utilization, text: percent, step: points },
    { name: "Mean utilization", pair: summary.mean_utilization, text: percent, step: points },
    { name: "Unplaced demand", pair: summary.unplaced_mbps, text: bandwidth, step: bandwidth },
    { name: "LSPs", pair: summary.lsps, text: number, step: number },
  ];
  const columns = [
    { title: "Figure", cell: (row) => row.name },
    ...both(sides, (row, side) => row.text(row.pair[side])),
    { title: "Change", cell: (row) => change(row.pair, row.step), numeric: true },
  ];
  return table("Figures", columns, rows);
}

export function linkTable(links, sides) {
  const title = (id) => id.replace("->", " → ");
  const name = ({ id, up }) =>
    up.old == null ? title(id) : h("a", { href: href("map", { link: id }) }, title(id));
  const use = (link, side) => (link.up[side] === false ? badge("out of use") : percent(link.utilization[side]));
  const columns = [
    { title: "Link", cell: name },
    ...both(sides, use),
    { title: "Change in load", cell: (link) => change(link.load_mbps, bandwidth), numeric: true },
  ];
  return titled("Links that change most", columns, links);
}

export function rangeTable(ranges, sides) {
  const span = ({ min_mbps: least, max_mbps: most }, side) =>
    least[side] == null ? UNKNOWN : `${bandwidth(least[side])} to ${bandwidth(most[side])}`;
  const columns = [
    { title: "Class", cell: (range) => `${range.class} on ${range.link}` },
    ...both(sides, span),
  ];
  const title = `Class ranges that change (${number(ranges.length)})`;
  return ranges.length > 0 && h("details", {}, h("summary", {}, title), growingTable(title, columns, ranges));
}

export function outcomeBadge(outcome) {
  return outcome ? badge(outcome.replace("-", " "), OUTCOME_TONES[outcome]) : UNKNOWN;
}

export function ruleTable(rules, sides) {
  const urgency = ({ outcome }) => (outcome.new === "failed" ? 0 : outcome.new === outcome.old ? 2 : 1);
  const name = (rule) =>
    rule.outcome.old ? h("a", { href: href("policies", { rule: rule.name }) }, rule.name) : rule.name;
  const columns = [
    { title: "Rule", cell: name },
    ...both(sides, (rule, side) => outcomeBadge(rule.outcome[side]), false),
    { title: "Detail", cell: (rule) => rule.detail.new },
  ];
  return titled(
    "Rules that change",
    columns,
    rules.toSorted((one, other) => urgency(one) - urgency(other)),
  );
}
