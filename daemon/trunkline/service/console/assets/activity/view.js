// What needs attention and what is in force, beside the decisions, plans, routers and bookings.

import { fill, h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { href, onPlace } from "../lib/place.js";
import { attention } from "./attention.js";
import { bookings } from "./bookings.js";
import { decisions } from "./decisions.js";
import { fromStatus, keepTicking } from "./live.js";
import { onDemand, waitingOnDemand } from "./on-demand.js";
import { orders } from "./orders.js";
import { plans } from "./plans.js";
import { routers, troubledRouters } from "./routers.js";
import { inForce, runs } from "./standing.js";

const TABS = [
  { name: null, title: "Decisions", panel: decisions },
  { name: "plans", title: "Plans", panel: plans },
  { name: "routers", title: "Routers", panel: routers, troubles: troubledRouters, are: "in trouble" },
  { name: "bookings", title: "Bookings", panel: bookings },
  { name: "on-demand", title: "On demand", panel: onDemand, troubles: waitingOnDemand, are: "waiting" },
];

function tabLink({ name, title, troubles, are }, signal) {
  const show = (some) => some > 0 && badge([number(some), h("span", { class: "unseen" }, ` ${are}`)], "warn");
  const mark = troubles && fromStatus(troubles, show, signal, h("span"));
  return h("a", { href: href("activity", { tab: name }) }, title, " ", mark);
}

function details(signal) {
  const links = TABS.map((tab) => tabLink(tab, signal));
  const body = h("section", { class: "activity-panel" });
  let shown, visit;

  onPlace((parameters) => {
    const tab = TABS.find(({ name }) => name === parameters.tab) ?? TABS[0];
    if (tab === shown) return;
    visit?.abort();
    [shown, visit] = [tab, new AbortController()];
    links.forEach((link, index) => (link.ariaCurrent = TABS[index] === tab ? "true" : null));
    body.ariaLabel = tab.title;
    fill(body, h("h2", { class: "unseen" }, tab.title), tab.panel(visit.signal));
  }, signal);
  signal.addEventListener("abort", () => visit.abort());
  const tabs = h("nav", { class: "activity-tabs", "aria-label": "Activity" }, links);
  return h("div", { class: "card activity-details" }, tabs, body);
}

export function view(signal) {
  const cards = h("div", { class: "activity-cards" }, attention(signal), inForce(signal), runs(signal));
  const side = h("div", { class: "activity-side" }, cards, orders(signal));
  const page = h("div", { class: "activity" }, side, details(signal));
  keepTicking(page, signal);
  return page;
}
