// The plans that are kept, any of which can be restored if it was once in force.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { number, percent } from "../lib/format.js";
import { badge, empty } from "../lib/parts.js";
import { everyPlan, pagedTable } from "../lib/region.js";
import { daemon } from "../lib/status.js";
import { moment } from "./live.js";
import { origin } from "./plan-facts.js";
import { reviewButton } from "./review.js";
import { HOLD_MEANS, planLink } from "./words.js";

async function load(paging, signal) {
  const { plan, waiting } = daemon.status;
  const { items, total } = await get("plans", paging, signal);
  const standing = (one) => ({ inForce: one.number === plan?.number, waits: one.number === waiting?.number });
  return { total, items: items.map((one) => ({ ...one, ...standing(one) })) };
}

function state({ inForce, waits, applied_at }) {
  if (inForce || waits) return inForce ? badge("In force", "good") : badge("Waits", "warn");
  return badge(applied_at ? "Was in force" : "Never in force");
}

function action({ number, inForce, waits, applied_at }, signal) {
  const button = (route, text, label) =>
    reviewButton(route, number, text, signal, { "aria-label": `${label} plan ${number}`, "data-key": `plan ${number}` });
  if (waits) return button("approve", "Review…", "Review");
  return applied_at && !inForce && button("rollback", "Roll back…", "Roll back to");
}

export function plans(signal) {
  const columns = [
    { title: "Plan", cell: (plan) => planLink(plan.number) },
    { title: "State", cell: (plan) => [state(plan), " ", !plan.complete && badge("Incomplete", "warn")] },
    { title: "Made", cell: (plan) => [moment(plan.made_at), h("span", { class: "muted" }, ` ${origin(plan)}`)] },
    { title: "Fullest link", numeric: true, cell: ({ figures }) => percent(figures.max_utilization) },
    { title: "LSPs", numeric: true, cell: ({ figures }) => number(figures.lsps) },
    { title: "Moves", numeric: true, cell: ({ figures }) => percent(figures.moved_share) },
    { title: h("span", { class: "unseen" }, "Action"), numeric: true, cell: (plan) => action(plan, signal) },
  ];
  const none = () => empty("There is no plan yet", "Each run that finds something to change makes one.");
  const label = "Kept plans";
  const kept = pagedTable({ what: "the plans", label, load, columns, none, size: 12, signal, changesWith: everyPlan });
  const note = `A plan moves a share of the traffic from the one that was in force when it was made. ${HOLD_MEANS}`;
  return h("div", { class: "stack activity-plans" }, kept.element, h("p", { class: "muted" }, note));
}
