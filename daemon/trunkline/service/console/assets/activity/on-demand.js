// On-demand requests, and the lightpaths for which the optical layer's answer is awaited.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { bandwidth, count, sentence } from "../lib/format.js";
import { empty } from "../lib/parts.js";
import { everyBeat, pagedTable } from "../lib/region.js";
import { moment, when } from "./live.js";
import { badgeOf, joined, linkLink, nodeLink, terms } from "./words.js";

const STATES = terms({ carried: ["Carried", "good"], unprotected: ["Unprotected", "warn"], broken: ["No path", "bad"] });

export function waitingOnDemand({ on_demand: { requests, lightpaths } }) {
  return (requests.broken ?? 0) + (lightpaths.requested ?? 0) + (lightpaths.releasing ?? 0);
}

const ends = (one) => [nodeLink(one.from), " to ", nodeLink(one.to), `, ${one.class}`];

function way({ links, lsp, lightpaths }) {
  if (lightpaths.length) return `On ${count(lightpaths.length, "lightpath")}`;
  return links.length > 0 && `${lsp ? "On a direct LSP" : "Hop by hop"}, over ${count(links.length, "link")}`;
}

const REQUESTS = [
  { title: "Request", cell: ({ name }) => name },
  { title: "Flow", cell: ends },
  { title: "Bandwidth", numeric: true, cell: ({ bandwidth_mbps }) => bandwidth(bandwidth_mbps) },
  {
    title: "State",
    cell: (one) => [badgeOf(STATES, one.state), " ", joined([way(one), one.reason && sentence(one.reason)], ". ")],
  },
  { title: "Ends", cell: ({ ends_at }) => (ends_at ? moment(ends_at) : "When released") },
];

const LIGHTPATHS = [
  { title: "Lightpath", cell: ({ id }) => String(id) },
  { title: "Flow", cell: ends },
  { title: "Fibres", cell: ({ links }) => joined(links.map(linkLink), ", ") },
  { title: "Wavelength", numeric: true, cell: ({ wavelength }) => String(wavelength) },
  { title: "Capacity", numeric: true, cell: ({ capacity_mbps }) => bandwidth(capacity_mbps) },
  { title: "Asked", cell: ({ since }) => when(since) },
];

export function onDemand(signal) {
  function part(label, route, filter, columns, none) {
    const load = (paging, signal) => get(route, { ...filter, ...paging }, signal);
    const { element } = pagedTable({ what: `the ${route}`, label, load, columns, none, signal, changesWith: everyBeat });
    return h("div", { class: "stack activity-optional" }, h("h3", {}, label), element);
  }
  const noRequest = () =>
    empty("There is no on-demand request", h("code", {}, "trunkline request create"), " asks for bandwidth from now on.");
  return h(
    "div",
    { class: "stack activity-on-demand" },
    part("Lightpaths that wait to be set up", "lightpaths", { state: "requested" }, LIGHTPATHS, () => null),
    part("Lightpaths that wait to be torn down", "lightpaths", { state: "releasing" }, LIGHTPATHS, () => null),
    part("Requests", "requests", {}, REQUESTS, noRequest),
  );
}
