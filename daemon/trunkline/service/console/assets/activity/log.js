// The decision log, newest first. New entries wait above it while the user is reading.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { empty, failure, loading } from "../lib/parts.js";
import { daemon, onStatus } from "../lib/status.js";
import { lastDecision, moment } from "./live.js";
import { badgeOf, causes, joined, KINDS, planLink, ruleLink } from "./words.js";

const PAGE = 50;
const MOST_SHOWN = 1000;
// The trigger of these is what the alarm is about, which their text says.
const ALARMS = ["alarm", "cleared"];

function entry({ id, time, kind, text, trigger, rule, user, plan }) {
  const byHand = user && ["request", "approval"].includes(trigger);
  const cause = trigger && !byHand && !ALARMS.includes(kind) && `Set off by ${causes(trigger.split(", "))}`;
  const about = [user && `By ${user}`, cause, rule && ["Rule ", ruleLink(rule)], plan && planLink(plan)];
  return h(
    "li",
    { "data-id": id, tabindex: -1 },
    moment(time, { seconds: true }),
    h("span", {}, badgeOf(KINDS, kind)),
    h("div", {}, h("p", { class: "activity-text" }, text), h("p", { class: "activity-about" }, joined(about, " · "))),
  );
}

function isRead(list, scroller) {
  const top = Math.max(...[scroller, list.closest("main")].map((one) => one.getBoundingClientRect().top));
  const selection = getSelection();
  return (
    list.getBoundingClientRect().top < top - 1 ||
    list.matches(":hover, :focus-within") ||
    (!selection.isCollapsed && selection.containsNode(list, true))
  );
}

const nothing = (filters) =>
  Object.values(filters).some(Boolean)
    ? empty("No decision matches", "Entries that do will appear here.")
    : empty("Nothing has been decided yet");

export function log(filters, isFollowing, signal) {
  const list = h("ol", { "aria-label": "Decision log" });
  const news = h("div", { class: "activity-news", role: "status" });
  const end = h("div", { class: "activity-log-end" }, loading("Loading the decisions"));
  const scroller = h("div", { class: "activity-log", tabindex: 0, role: "group", "aria-label": "Entries" }, list, end);
  const idOf = (item) => Number(item?.dataset.id ?? 0);
  const page = (before) => get("decisions", { ...filters, limit: PAGE, before }, signal);
  let latest, seen, isAsking, isRefused;

  const fresh = () => latest.items.filter(({ id }) => id > idOf(list.firstChild));
  const leavesGap = () => !latest.items.some(({ id }) => id === idOf(list.firstChild));

  function showEnd(hasOlder, error) {
    const button = h("button", { type: "button", onclick: () => button.ariaBusy || showOlder(button) }, "Show older");
    const oldest = list.firstChild ? h("p", { class: "muted" }, "No older entry is kept.") : nothing(filters);
    fill(end, error && failure(error), hasOlder ? button : oldest);
  }

  async function showOlder(button) {
    const last = list.lastChild;
    button.ariaBusy = "true";
    try {
      const { items, next_before } = await page(idOf(last));
      if (last !== list.lastChild) return;
      list.append(...items.map(entry));
      if (document.activeElement === button) last.nextSibling?.focus({ preventScroll: true });
      showEnd(next_before);
    } catch (error) {
      if (!signal.aborted) showEnd(true, error);
    }
  }

  function showLatest() {
    if (leavesGap() || list.childElementCount > MOST_SHOWN) {
      list.replaceChildren(...latest.items.map(entry));
      showEnd(latest.next_before);
    } else list.prepend(...fresh().map(entry));
    news.replaceChildren();
  }

  function catchUp() {
    showLatest();
    scroller.scrollTop = 0;
    scroller.focus({ preventScroll: true });
    list.firstChild?.scrollIntoView({ block: "nearest" });
  }

  function offer() {
    if (!list.firstChild) return showLatest();
    const waiting = fresh().length;
    if (!waiting) return leavesGap() && showLatest();
    if (isFollowing() && !isRead(list, scroller) && !news.matches(":hover, :focus-within")) return showLatest();
    const words = `Show ${leavesGap() ? "the newest entries" : count(waiting, "new entry", "new entries")}`;
    const button = h("button", { type: "button", class: "primary", "data-key": "news", onclick: catchUp }, words);
    if (news.textContent !== words) fill(news, button);
  }

  async function look() {
    if (isAsking) return;
    isAsking = true;
    try {
      const last = await lastDecision(signal);
      const isNews = !latest || last !== seen;
      if (isNews) [latest, seen] = [await page(), last];
      if (list.firstChild || isNews) offer();
    } catch (error) {
      if (signal.aborted) return;
      if (error.status === undefined) reportError(error);
      isRefused = error.status === 422;
      // A log that is shown stays, and the next beat tries again.
      if (!latest && !end.querySelector("[role=alert]")) fill(end, failure(error, !isRefused && look));
    } finally {
      isAsking = false;
    }
  }

  onStatus(() => daemon.error || isRefused || look(), signal);
  look();
  return [news, scroller];
}
