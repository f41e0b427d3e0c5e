// One direction of a link: its load, history, classes and LSPs.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { bandwidth, percent, UNKNOWN } from "../lib/format.js";
import { empty, facts, notice, table } from "../lib/parts.js";
import { href } from "../lib/place.js";
import { everyBeat, following, region } from "../lib/region.js";
import { toLink, toNode } from "./address.js";
import { historyChart } from "./history.js";
import { figure, lspTable, meter, none, section, standing } from "./pieces.js";
import { linkTitle } from "./scene.js";

export function linkPanel({ link: id }, context) {
  const { state, choice, signal } = context;
  const link = state.links.get(id);
  if (!link) return { title: id, content: empty("The plan has no such link", "It may have left the network.") };
  state.drawing.highlight({ links: [id] });
  state.drawing.reveal({ links: [id] });

  const back = state.links.get(link.reverse);
  const otherWay = following(
    () => back && standing(state, back),
    (now) => (back ? h("div", { class: "map-pair" }, toLink(back), meter(state.map.scale, now)) : "None: it is one way"),
  );
  const down = following(
    () => standing(state, link).isDown,
    (isDown) => isDown && notice("bad", "This link is down or drained."),
  );
  const ends = h("span", {}, toNode(link.from), " and ", toNode(link.to));
  const about = facts([link.name && ["Name", link.name], ["Capacity", bandwidth(link.capacity_mbps)], ["Ends", ends], ["Way back", otherWay.element]]);

  const load = async (request) => (await get("links", { ...choice, id }, request)).items[0];
  const now = region({ what: "the link", load, show: (its) => [figures(its), classes(its)], signal, changesWith: everyBeat });
  const history = region({
    what: "the history",
    load: (request) => get("links/history", { id }, request).catch((error) => (error.status === 404 ? { items: [] } : Promise.reject(error))),
    show: (answer) => historyChart(answer, link.capacity_mbps),
    signal,
    changesWith: (status) => Math.floor(Date.parse(status.time) / 5000),
  });
  const content = [
    down.element,
    about,
    now.element,
    section("History", history.element),
    section("LSPs", lspTable({ link: id }, context, "No LSP crosses this link.")),
    h("a", { href: href("what-if", { fail_link: id }) }, "What if this link fails?"),
  ];
  return { title: linkTitle(link), content, refresh: () => [otherWay, down].forEach((part) => part.refresh()) };
}

function figures(link) {
  const share = (mbps) => (mbps == null || !link.capacity_mbps ? UNKNOWN : percent(mbps / link.capacity_mbps));
  const one = (label, mbps) => figure(label, share(mbps), mbps == null ? "no reading" : bandwidth(mbps));
  const all = [one("Planned", link.load_mbps), one("Measured", link.measured_mbps), one("Shortest paths", link.baseline_load_mbps)];
  return [h("div", { class: "map-figures" }, all), link.booked_mbps > 0 && none(`Bookings and requests hold a further ${bandwidth(link.booked_mbps)} now.`)];
}

function classes(link) {
  const [size, unit] = link.capacity_mbps >= 10_000 ? [1000, "Gbit/s"] : [1, "Mbit/s"];
  const digits = link.capacity_mbps / size >= 1000 ? 0 : link.capacity_mbps / size >= 100 ? 1 : 2;
  const format = new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const rows = Object.entries(link.classes);
  const column = (title, mbps) => {
    const cell = ([, its]) => (mbps(its) == null ? UNKNOWN : format.format(mbps(its) / size));
    return rows.some(([, its]) => mbps(its) != null) && { title, numeric: true, cell };
  };
  const columns = [
    { title: "Class", cell: ([name]) => name },
    column("Planned", (its) => its.load_mbps),
    column("Measured", (its) => its.measured_mbps),
    column("Min", (its) => its.min_mbps),
    column("Max", (its) => its.max_mbps),
    column("Allocated", (its) => its.scheduler?.rate_mbps),
  ];
  return section(`Classes, in ${unit}`, table("Classes", columns.filter(Boolean), rows));
}
