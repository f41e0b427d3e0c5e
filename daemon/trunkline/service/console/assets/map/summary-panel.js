// With nothing selected: how good the plan is, and where it is tight.

import { h } from "../lib/dom.js";
import { bandwidth, count, number, percent } from "../lib/format.js";
import { facts, table } from "../lib/parts.js";
import { here } from "../lib/place.js";
import { following } from "../lib/region.js";
import { toLink } from "./address.js";
import { figure, meter, none, section, trunkTable } from "./pieces.js";
import { LOADS } from "./toolbar.js";

const MOST_LINKS = 10;

export function summaryPanel(_, context) {
  const { state } = context;
  const title = following(() => state.loads.plan, (plan) => `Plan ${plan}`);
  const figures = following(() => state.loads.summary, (summary) => overview(summary, state.map));
  const unplaced = following(
    () => state.loads.summary.unplaced_mbps > 0,
    (isShort) => isShort && trunkTable("Trunks that do not fit", { unplaced: true }, context),
  );
  const down = following(() => state.loads.down, (ids) => ids.length > 0 && downLinks(ids, state));
  const busiest = following(() => [state.load, here().parameters.class, fullest(state)], (found) => busiestLinks(found, state));
  const parts = [figures, down, busiest, unplaced];
  const refresh = () => [title, ...parts].forEach((part) => part.refresh());
  return { title: title.element, content: parts.map((part) => part.element), refresh };
}

function overview(summary, { nodes, links }) {
  const { gap, unplaced_mbps: unplaced } = summary;
  const proof = gap == null ? "None" : `Within ${percent(Math.max(Math.ceil(gap * 1e4), 1) / 1e4, 2)} of the optimum`;
  return [
    h(
      "div",
      { class: "map-figures" },
      figure("Peak utilization", percent(summary.max_utilization), "as planned"),
      figure("On shortest paths", percent(summary.baseline_max_utilization), "with the same demand"),
    ),
    facts([
      ["Proof", proof],
      ["Placed", bandwidth(summary.placed_mbps)],
      ["Unplaced", unplaced > 0 ? h("strong", { class: "map-lack" }, bandwidth(unplaced)) : "None"],
      ["Paths", `${count(summary.lsps, "LSP")} for ${count(summary.trunks, "trunk")}`],
      ["Network", `${count(nodes.length, "node")}, ${count(links.length, "link direction")}`],
    ]),
  ];
}

function downLinks(ids, { links }) {
  const more = ids.length > MOST_LINKS && none(`And ${number(ids.length - MOST_LINKS)} more.`);
  const items = ids.slice(0, MOST_LINKS).map((id) => h("li", {}, toLink(links.get(id))));
  return section("Down or drained", h("ul", { class: "map-list" }, items), more);
}

function fullest({ shares, loads, map }) {
  const down = new Set(loads.down);
  const known = map.links.map(({ id }, at) => ({ id, share: shares[at] })).filter(({ id, share }) => share != null && !down.has(id));
  return known.sort((one, other) => other.share - one.share).slice(0, MOST_LINKS);
}

function busiestLinks([load, trafficClass, found], { links, map }) {
  const columns = [
    { title: "Link", cell: ({ id }) => toLink(links.get(id)) },
    { title: [LOADS.get(load), trafficClass && ` ${trafficClass}`], numeric: true, cell: (one) => meter(map.scale, one) },
  ];
  return section("Busiest links", found.length ? table("Busiest links", columns, found) : none("No link has a figure."));
}
