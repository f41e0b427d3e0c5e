// The columns of the failure sweep. `open(scenario)` is called when the user picks a row.

import { h } from "../lib/dom.js";
import { bandwidth, number, percent } from "../lib/format.js";
import { addressOf, some } from "./scenario.js";

export function columnsOf(network, open) {
  function name(item) {
    const subject = item.name.slice(`${item.kind} `.length);
    const elements =
      item.kind === "node"
        ? [{ verb: "fail", kind: "node", name: subject }]
        : network.failing(item.failed_links);
    const scenario = { elements, scale: 1 };
    function onclick(event) {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      open(scenario);
    }
    const isolated = item.isolated_nodes.length > 0 && `Cuts off ${some(item.isolated_nodes, "node")}`;
    return [
      h(
        "a",
        { href: addressOf(scenario), onclick },
        item.kind === "link" ? network.title(elements[0]) : subject,
      ),
      isolated && h("div", { class: "muted" }, isolated),
    ];
  }
  const lost = (mbps, tone) => h("span", { class: mbps ? tone : "muted" }, mbps ? bandwidth(mbps) : "none");
  const figure = (title, cell) => ({ title, cell, numeric: true });
  return [
    { title: "Rank", cell: (item) => number(item.rank) },
    { title: "Failure", cell: name },
    figure("Lost after re-planning", (item) => lost(item.reoptimized.lost_mbps, "what-if-loss")),
    figure("Peak after re-planning", (item) => percent(item.reoptimized.max_utilization)),
    figure("Lost on backups", (item) => lost(item.backup.lost_mbps)),
    figure("Peak on backups", (item) => percent(item.backup.max_utilization)),
    figure("Traffic hit", (item) => bandwidth(item.affected_mbps)),
  ];
}
