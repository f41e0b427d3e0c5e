// What needs attention. Each matter is drawn by itself, so that one does not disturb another.

import { h } from "../lib/dom.js";
import { count, sentence } from "../lib/format.js";
import { card, notice } from "../lib/parts.js";
import { href } from "../lib/place.js";
import { region } from "../lib/region.js";
import { everyItem, fromStatus, when } from "./live.js";
import { waitingOnDemand } from "./on-demand.js";
import { reviewButton } from "./review.js";
import { troubledRouters } from "./routers.js";
import { alarmTitle, firstFew, HOLD_MEANS, linkLink, nodeLink, PAUSE_MEANS } from "./words.js";

const AILING = ["failed", "silent", "partial"];

const matter = (tone, title, ...content) =>
  h("div", { class: `activity-matter ${tone}` }, h("h3", {}, title), content);

const tabLink = (tab, words) => h("p", {}, h("a", { href: href("activity", { tab }) }, words));

const alarms = (some) =>
  some.map(({ about, text, since }) =>
    matter(
      "bad",
      `Alarm: ${alarmTitle(about)}`,
      h("p", { class: "activity-text" }, text),
      h("p", {}, "Since ", when(since)),
    ),
  );

function waiting([plan, reason], signal) {
  if (!plan) return null;
  const onMap = h("a", { href: href("map", { plan: "waiting" }) }, "See it on the map");
  return matter(
    "warn",
    `Plan ${plan.number} waits`,
    h("p", {}, sentence(`it waits ${reason}`), !plan.complete && " It is incomplete."),
    h("p", {}, "Since ", when(plan.made_at)),
    h("div", { class: "row" }, reviewButton("approve", plan.number, "Review and approve…", signal), onMap),
  );
}

const stops = ([paused, held]) => [
  paused && matter("warn", "Changes are paused", h("p", {}, PAUSE_MEANS)),
  held && matter("warn", `Plan ${held} is held`, h("p", {}, HOLD_MEANS)),
];

function down(names, noun, why, link) {
  if (!names.length) return null;
  const title = `${count(names.length, `${noun} is`, `${noun}s are`)} down`;
  return matter("bad", title, h("p", {}, why), firstFew(names, link));
}

function heldDown(links) {
  if (!links.length) return null;
  return matter(
    "warn",
    `${count(links.length, "link is", "links are")} held down`,
    h("p", {}, "A repaired link stays out of use for a while, in case it fails again."),
    firstFew(links, ({ link, until }) => [linkLink(link), " until ", when(until)]),
  );
}

const routers = (some) =>
  some > 0 &&
  matter("bad", `${count(some, "router is", "routers are")} in trouble`, tabLink("routers", "See the routers"));

const onDemand = (some) =>
  some > 0 &&
  matter(
    "warn",
    count(some, "request or lightpath waits", "requests or lightpaths wait"),
    tabLink("on-demand", "See what waits"),
  );

const unmeasured = (lacks) =>
  lacks &&
  matter("info", "Nothing is measured", h("p", {}, "Rules react to load, but no measurement has arrived."));

const sizing = ({ undersized, unmeasured: idle }) => [
  undersized > 0 &&
    matter("warn", `AutoSize could not grow ${count(undersized, "trunk")}`, h("a", { href: href("activity", { kind: "resize" }) }, "See why")),
  idle > 0 && matter("info", `AutoSize has no fresh rate for ${count(idle, "trunk")}`, h("p", {}, "Without a rate of its own, a trunk keeps its size.")),
];

function sources(signal) {
  const ailing = ({ monitoring }) => AILING.reduce((sum, state) => sum + (monitoring.sources[state] ?? 0), 0);
  let visit;

  async function load(signal) {
    const found = (await everyItem("measurements/sources", signal)).filter(({ state }) => AILING.includes(state));
    return found.map(({ text }) => text);
  }

  function show(some) {
    visit?.abort();
    visit = new AbortController();
    if (!some) return null;
    const { element } = region({
      what: "the sources",
      load,
      show: (texts) => firstFew(texts, (text) => text),
      signal: AbortSignal.any([signal, visit.signal]),
      changesWith: ({ time }) => Math.floor(new Date(time) / 10_000),
    });
    return matter("warn", `${count(some, "monitoring source has", "monitoring sources have")} trouble`, element);
  }

  return fromStatus(ailing, show, signal);
}

export function attention(signal) {
  const part = (pick, show) => fromStatus(pick, show, signal);
  const marked = "Marked by an operator.";
  const matters = [
    part((status) => status.alarms, alarms),
    part((status) => [status.waiting, status.waiting_reason], (picked) => waiting(picked, signal)),
    part((status) => [status.paused, status.held && status.plan.number], stops),
    part((status) => status.nodes_down, (nodes) => down(nodes, "node", marked, nodeLink)),
    part((status) => status.links_down, (links) => down(links, "link", marked, linkLink)),
    part((status) => status.links_reported_down, (links) => down(links, "link", "Reported by monitoring.", linkLink)),
    part((status) => status.links_held_down, heldDown),
    part(troubledRouters, routers),
    sources(signal),
    part(waitingOnDemand, onDemand),
    part((status) => status.autosize, sizing),
    part((status) => status.monitoring.lacks_measurements, unmeasured),
  ];
  const calm = h("div", { class: "activity-calm" }, notice("good", "Nothing needs attention."));
  return card("Needs attention", h("div", { class: "stack activity-matters" }, matters, calm));
}
