// What a scenario comes to in one configuration. `details` is one of a what-if's `configurations`.

import { changesNothing, showDifference } from "../lib/difference.js";
import { growingTable } from "../lib/difference-tables.js";
import { h } from "../lib/dom.js";
import { bandwidth, count, number, percent, sentence } from "../lib/format.js";
import { card, notice } from "../lib/parts.js";
import { href } from "../lib/place.js";
import { some } from "./scenario.js";

const MOST_ISOLATED = 6;

const periodOf = ({ difference }, { name }) =>
  difference.periods.find((period) => period.name.new === name.new);
const failedRules = ({ rules }) => rules.filter((rule) => rule.outcome === "failed");

function inWords(period) {
  if (!period) return "The plan in force has no configuration to compare this one with.";
  if (changesNothing(period)) return "Nothing changes.";
  const { max_utilization: peak, unplaced_mbps: unplaced, moved_mbps } = period.summary;
  const [was, now] = [percent(peak.old), percent(peak.new)];
  const way =
    was === now ? `stays at ${now}` : `${peak.new > peak.old ? "rises" : "falls"} from ${was} to ${now}`;
  const earlier = unplaced.old ? ` (${bandwidth(unplaced.old)} before)` : "";
  const placed = unplaced.new ? `${bandwidth(unplaced.new)} finds no place${earlier}` : "all demand is carried";
  const moved = moved_mbps ? `${bandwidth(moved_mbps)} moves to other paths` : "no traffic moves";
  return `After re-planning, ${placed}, the highest utilization ${way}, and ${moved}.`;
}

function momentAfter(backup, scenario, network) {
  const classes = Object.entries(backup.lost_by_class_mbps).filter(([, mbps]) => mbps);
  const byClass = classes.map(([name, mbps]) => (classes.length > 1 ? `${name} ${bandwidth(mbps)}` : name));
  const lost = backup.lost_mbps
    ? `${bandwidth(backup.lost_mbps)} has no LSP left (${byClass.join(", ")})`
    : "all traffic keeps an LSP";
  const busiest = backup.busiest_link && network.title({ kind: "direction", name: backup.busiest_link });
  const peak = busiest ? `, and ${busiest} is the fullest link, at ${percent(backup.max_utilization)}` : "";
  const drains = scenario.elements.some((one) => one.verb === "drain")
    ? " The drains are not in effect by then."
    : "";
  return `Until then, on backups alone, ${lost}${peak}.${drains}`;
}

export function headline({ answer, scenario, network }, details) {
  const { backup, isolated_nodes: isolated, cut_off_mbps: cutOff } = details;
  const apart =
    isolated.length > 0 &&
    `The network falls apart: no link leads to ${some(isolated, "node", MOST_ISOLATED)}. `;
  const failed = failedRules(details).map((rule) => rule.name);
  return [
    h("p", { class: "what-if-lead" }, inWords(periodOf(answer, details))),
    backup && h("p", {}, momentAfter(backup, scenario, network)),
    (apart || cutOff > 0) &&
      notice(
        "bad",
        h(
          "span",
          {},
          apart,
          cutOff > 0 && `${bandwidth(cutOff)} has no way between its ends, whatever the capacity.`,
        ),
      ),
    failed.length > 0 &&
      notice("warn", `${failed.length > 1 ? "Rules" : "Rule"} ${some(failed, "rule")} would fail.`),
  ];
}

export function particulars({ answer }, details) {
  const only = { configuration: details.name.new, only: true, lead: false, rules: false };
  const changed = periodOf(answer, details);
  return [
    changed && card("What changes", showDifference(answer.difference, { ...only, after: "Re-planned" })),
    h(
      "div",
      { class: "stack" },
      unplacedCard(details.unplaced),
      rulesCard(failedRules(details)),
      notesCard(answer.notes),
    ),
  ];
}

function unplacedCard({ items, total }) {
  const title = "Demand without a place";
  if (!total) return card(title, h("p", { class: "muted" }, "None: every trunk gets all its bandwidth."));
  const place = (trunk) => href("map", { from: trunk.from, to: trunk.to, trunk: trunk.class });
  const name = (trunk) => h("a", { href: place(trunk) }, `${trunk.from} → ${trunk.to}, ${trunk.class}`);
  const columns = [
    {
      title: "Trunk",
      cell: (trunk) => [name(trunk), trunk.reason && h("div", { class: "muted" }, sentence(trunk.reason))],
    },
    { title: "Unplaced", cell: (trunk) => bandwidth(trunk.unplaced_mbps), numeric: true },
  ];
  const listed =
    total > items.length && `These are the ${number(items.length)} largest of ${count(total, "trunk")}.`;
  return card(title, listed && h("p", { class: "muted" }, listed), growingTable(title, columns, items));
}

function rulesCard(rules) {
  const columns = [
    { title: "Rule", cell: (rule) => h("a", { href: href("policies", { rule: rule.name }) }, rule.name) },
    { title: "Why", cell: (rule) => rule.detail },
  ];
  const none = h("p", { class: "muted" }, "None.");
  return card("Rules that fail", rules.length ? growingTable("Rules that fail", columns, rules) : none);
}

function notesCard(notes) {
  return (
    notes.length > 0 &&
    card("Notes", growingTable("Notes", [{ title: "From the run", cell: (note) => note }], notes))
  );
}
