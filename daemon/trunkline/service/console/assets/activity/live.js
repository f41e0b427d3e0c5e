// Keeps parts of the page fresh without drawing more of it than has changed.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { fromNow, time } from "../lib/format.js";
import { following } from "../lib/region.js";
import { daemon, onStatus } from "../lib/status.js";

const LARGEST_PAGE = 1000;
const wordings = new WeakMap();

/** Shows `show(pick(status))`, and again whenever what is picked changes. */
export function fromStatus(pick, show, signal, element = h("div", { class: "region" })) {
  const { refresh } = following(() => pick(daemon.status), show, element);
  onStatus(refresh, signal);
  refresh();
  return element;
}

/** Words that follow the clock, if they are in a page that is kept ticking. */
export function ticking(words) {
  const element = h("span", { "data-ticking": true }, words());
  wordings.set(element, words);
  return element;
}

export function keepTicking(page, signal) {
  onStatus(() => {
    for (const element of page.querySelectorAll("[data-ticking]")) {
      const text = wordings.get(element)();
      if (text !== element.textContent) element.firstChild.data = text;
    }
  }, signal);
}

export function moment(instant, options) {
  const title = new Date(instant).toLocaleString("en-GB", { dateStyle: "full", timeStyle: "long" });
  return h("time", { datetime: instant, title }, ticking(() => time(instant, options)));
}

/** Such as `14:30 (in 5 min)`. */
export const when = (instant) => [
  moment(instant),
  " ",
  h("span", { class: "activity-from-now" }, ticking(() => `(${fromNow(instant)})`)),
];

/** Whatever changes in the daemon is logged, so this number tells when to ask again. */
export const lastDecision = async (signal) => (await get("decisions", { limit: 1 }, signal)).items[0]?.id;

/** For lists that the daemon cannot filter or sort as a view needs. */
export async function everyItem(route, signal) {
  const items = [];
  for (;;) {
    const page = await get(route, { limit: LARGEST_PAGE, offset: items.length }, signal);
    items.push(...page.items);
    if (!page.items.length || items.length >= page.total) return items;
  }
}

export const pageOf = (items, { limit, offset }) => ({
  items: items.slice(offset, offset + limit),
  total: items.length,
});
