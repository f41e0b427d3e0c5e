// The top of every view: where to go, and what needs attention.

import { fill, h } from "../lib/dom.js";
import { count, time } from "../lib/format.js";
import { badge, notice } from "../lib/parts.js";
import { here, href } from "../lib/place.js";
import { session, signOut } from "../lib/session.js";
import { daemon, onStatus } from "../lib/status.js";

export function header(views, signal) {
  const links = [...views].map(([name, title]) => h("a", { href: href(name), "data-view": name }, title));
  const mark = () => links.forEach((link) => (link.ariaCurrent = link.dataset.view === here().view ? "page" : null));
  addEventListener("hashchange", mark, { signal });
  mark();

  const state = h("a", { class: "standing", href: href("activity") });
  const showState = (status) => fill(state, standing(status));
  onStatus(showState, signal);
  showState(daemon.status);

  return h(
    "header",
    { class: "top" },
    h("span", { class: "brand" }, h("img", { src: "console/icon.svg", alt: "" }), "Trunkline"),
    h("nav", { "aria-label": "Views" }, links),
    state,
    h("span", { class: "user" }, session.name, !session.mayChange && badge("read only")),
    h("button", { type: "button", class: "quiet", onclick: () => signOut() }, "Sign out"),
  );
}

function standing({ plan, waiting, running, paused, held, alarms }) {
  return [
    running && badge("Planning…", "info"),
    plan ? badge(`Plan ${plan.number} in force`, plan.complete ? "good" : "warn") : badge("No plan yet", "warn"),
    plan && !plan.complete && badge("Incomplete", "warn"),
    waiting && badge(`Plan ${waiting.number} waits`, "warn"),
    paused && badge("Paused", "warn"),
    held && badge("Held", "warn"),
    alarms.length > 0 && badge(count(alarms.length, "alarm"), "bad"),
  ];
}

export function banner(signal) {
  const element = h("div", { class: "banner", role: "alert" });
  onStatus((status) => {
    if (Boolean(daemon.error) === element.hasChildNodes()) return;
    const age = `What you see is from ${time(status.time, { seconds: true })}.`;
    fill(element, daemon.error && notice("bad", `The daemon does not answer. ${age} The console keeps trying.`));
  }, signal);
  return element;
}
