// What several panels are made of.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { bandwidth, percent } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { everyPlan, pagedTable } from "../lib/region.js";
import { toTrunk } from "./address.js";
import { lookOf, swatch } from "./legend.js";

const STATES = { installed: ["Installed", "good"], pending: ["Pending", "warn"], failed: ["Failed", "bad"], written: ["In a file", ""] };
const PAGE = 10;

export const section = (title, ...content) => h("section", { "aria-label": title }, h("h3", {}, title), content);

export const none = (text) => h("p", { class: "muted" }, text);

export function figure(label, value, remark) {
  return h("div", { class: "map-figure" }, h("span", {}, label), h("strong", {}, value), h("span", {}, remark));
}

/** For `changesWith`: whatever may change an LSP's share or state. */
export const everyRouting = (status) => [
  everyPlan(status),
  [status.routers, status.monitoring.actions, status.links_down, status.links_reported_down, status.nodes_down],
];

/** A link as the map colours it now. */
export const standing = ({ shares, loads }, link) => ({ share: shares[link.at], isDown: loads.down.includes(link.id) });

export function meter(scale, { share, isDown }) {
  const text = isDown ? "Down" : percent(share);
  return h("span", { class: "map-meter" }, swatch(lookOf(scale, share, isDown), 18), h("span", {}, text));
}

export function stateBadge({ state, reason }) {
  if (!state) return null;
  return Object.assign(badge(...(STATES[state] ?? [state])), { title: reason ?? "" });
}

export const roleOf = (lsp) => ({ backup: "Backup", alternate: "Alternate" })[lsp.role];

export function lspTable(filter, { choice, signal }, whenNone) {
  const columns = [
    { title: "Trunk", cell: (lsp) => [toTrunk(lsp, lsp.name), roleOf(lsp) && [" ", badge(roleOf(lsp))]] },
    { title: "Planned", numeric: true, cell: (lsp) => bandwidth(lsp.bandwidth_mbps) },
    { title: "State", cell: (lsp) => stateBadge(lsp) ?? "–" },
  ];
  const load = (page, request) => get("lsps", { ...choice, ...filter, ...page, sort: "bandwidth" }, request);
  const table = { what: "the LSPs", label: "LSPs", size: PAGE, none: () => none(whenNone) };
  return pagedTable({ ...table, load, columns, signal, changesWith: everyRouting }).element;
}

export function trunkTable(label, filter, { choice, signal }) {
  const lack = (trunk) => trunk.unplaced_mbps > 0 && h("div", { class: "map-lack" }, `${bandwidth(trunk.unplaced_mbps)} unplaced`);
  const columns = [
    { title: "Trunk", cell: (trunk) => toTrunk(trunk) },
    { title: "Demand", numeric: true, cell: (trunk) => [bandwidth(trunk.demand_mbps), lack(trunk)] },
  ];
  const load = (page, request) => get("trunks", { ...choice, ...filter, ...page, sort: "bandwidth" }, request);
  const table = { what: "the trunks", label, size: PAGE, none: () => none("None.") };
  return section(label, pagedTable({ ...table, load, columns, signal, changesWith: everyPlan }).element);
}
