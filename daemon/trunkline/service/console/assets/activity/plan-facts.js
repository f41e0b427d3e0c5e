// A plan's summary as rows for `facts`.

import { h } from "../lib/dom.js";
import { bandwidth, count, number, percent } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { moment } from "./live.js";
import { causes, terms } from "./words.js";

const RATES = terms({ forecast: "The forecast", measured: "Measured rates" });

export const origin = ({ triggers, user }) => `for ${causes(triggers)}${user ? `, by ${user}` : ""}`;

export function planFacts(plan) {
  const { figures } = plan;
  const shortest = ` (${percent(figures.baseline_max_utilization)} on shortest paths)`;
  return [
    ["Plan", [h("strong", {}, String(plan.number)), " ", !plan.complete && badge("Incomplete", "warn")]],
    ["Made", [moment(plan.made_at), ` ${origin(plan)}`]],
    ["Fullest link", [percent(figures.max_utilization), h("span", { class: "muted" }, shortest)]],
    ["LSPs", number(figures.lsps)],
    figures.unplaced_mbps > 0 && ["Unplaced", bandwidth(figures.unplaced_mbps)],
    figures.failed_rules > 0 && ["Failed", count(figures.failed_rules, "rule")],
    RATES.has(plan.demands) && ["Demands", RATES.get(plan.demands)],
    plan.links_down.length > 0 && ["Made without", count(plan.links_down.length, "link")],
  ];
}
