// Shows the API's `Difference`: the answer of `GET difference`, or `difference` in that of `POST what-if`.
//
// `showDifference(difference, options)` gives an element that fits a card or a dialog. Options:
//   before, after  the headings of the two sides, such as "Plan 7"
//   configuration  the one to show first; by default the one in force, or else one that changes
//   only           true shows no other configuration, for a view that has its own choice
//   rules          false leaves out the rules, for a view that lists them itself
//   lead           false leaves out the opening sentence
// `differenceSentence(period)` is that sentence, for one of `difference.periods`.
// `changesNothing(period)` says whether the two sides are the same.

import { fill, h } from "./dom.js";
import { figureTable, linkTable, rangeTable, ruleTable } from "./difference-tables.js";
import { bandwidth, count, listed, number, percent } from "./format.js";
import { field } from "./parts.js";
import { daemon } from "./status.js";

function counted(summary, kind, ways) {
  const changed = ways.filter((way) => summary[`${kind}_${way}`]);
  return listed(changed.map((way) => `${number(summary[`${kind}_${way}`])} ${way}`));
}

function pathChanges(summary) {
  const lsps = counted(summary, "lsps", ["added", "removed", "resized"]);
  const backups = counted(summary, "backups", ["added", "removed"]);
  return [lsps && `LSPs: ${lsps}.`, backups && `Backups: ${backups}.`].filter(Boolean);
}

export function changesNothing({ summary, links, class_ranges, rules }) {
  const samePlaced = summary.unplaced_mbps.old === summary.unplaced_mbps.new;
  return samePlaced && ![pathChanges(summary), links, class_ranges, rules].some((some) => some.length);
}

export function differenceSentence(period) {
  if (changesNothing(period)) return "Nothing changes.";
  const { trunks_moved, moved_mbps, moved_share } = period.summary;
  const share = moved_share < 0.001 ? "under 0.1%" : percent(moved_share);
  const amount = `${bandwidth(moved_mbps)} (${share} of the traffic)`;
  const moved = trunks_moved ? `${amount} moves, in ${count(trunks_moved, "trunk")}.` : "No traffic moves.";
  return [moved, ...pathChanges(period.summary)].join(" ");
}

export function showDifference(difference, options = {}) {
  const { before = "Before", after = "After", only, rules = true, lead = true } = options;
  const { periods, new_periods, gone_periods } = difference;
  const sides = { old: before, new: after };
  const body = h("div", { class: "difference-body" });

  function show(period) {
    if (!period) return fill(body, h("p", {}, "The two plans have no configuration in common."));
    fill(
      body,
      lead && h("p", { class: "difference-lead" }, differenceSentence(period)),
      figureTable(period.summary, sides),
      rules && ruleTable(period.rules, sides),
      linkTable(period.links, sides),
      rangeTable(period.class_ranges, sides),
    );
  }

  const first = firstShown(periods, options.configuration);
  show(first);
  const news = [
    ["New configurations", new_periods],
    ["Configurations that go", gone_periods],
  ];
  return h(
    "div",
    { class: "difference" },
    news.map(([words, names]) => names.length > 0 && h("p", {}, `${words}: ${names.join("; ")}.`)),
    !only && periods.length > 1 && chooser(periods, first, show),
    body,
  );
}

function firstShown(periods, wanted) {
  const named = (name, some) =>
    some.find((one) => one.name.new === name) ?? some.find((one) => one.name.old === name);
  const changing = periods.filter((period) => !changesNothing(period));
  const candidates = changing.length ? changing : periods;
  return named(wanted, periods) ?? named(daemon.status?.configuration, candidates) ?? candidates[0];
}

function chooser(periods, first, show) {
  function option(period) {
    const { old: was, new: name } = period.name;
    const remarks = [was !== name && `against ${was}`, changesNothing(period) && "no change"].filter(Boolean);
    return h("option", { selected: period === first }, name, remarks.length > 0 && ` (${remarks.join(", ")})`);
  }
  const onchange = (event) => show(periods[event.target.selectedIndex]);
  return field("Configuration", h("select", { onchange, "data-key": "difference" }, periods.map(option)));
}
