// The daemon's terms in an operator's words. One that a later release adds is shown as it comes.

import { h } from "../lib/dom.js";
import { listed, number } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { href } from "../lib/place.js";

const FIRST_FEW = 6;

export const terms = (known) => new Map(Object.entries(known));

/** `known` maps a term to `[words, tone]`. */
export const badgeOf = (known, term) => badge(...(known.get(term) ?? [term]));

export const KINDS = terms({
  alarm: ["Alarm", "bad"],
  cleared: ["Alarm cleared", "good"],
  alert: ["Alert", "warn"],
  allocation: ["Allocation"],
  booking: ["Booking"],
  reloaded: ["Daemon reloaded"],
  started: ["Daemon started"],
  stopped: ["Daemon stopped"],
  demands: ["Demands"],
  failover: ["Failover", "warn"],
  lightpath: ["Lightpath"],
  link: ["Link or node", "warn"],
  monitoring: ["Monitoring"],
  request: ["On demand"],
  paused: ["Paused", "warn"],
  applied: ["Plan applied", "good"],
  kept: ["Plan kept"],
  waiting: ["Plan waits", "warn"],
  policy: ["Policy", "info"],
  rebalance: ["Rebalance", "info"],
  redimension: ["Redimension", "info"],
  resize: ["Resize", "info"],
  resumed: ["Resumed", "good"],
  "rolled-back": ["Rolled back", "warn"],
  router: ["Router"],
  rule: ["Rule"],
  failed: ["Run failed", "bad"],
  switched: ["Switch", "info"],
  token: ["Token"],
});

const TRIGGERS = terms({
  start: "the daemon's start",
  reload: "a reload",
  schedule: "the schedule",
  network: "a change of the network",
  demands: "a change of the demands",
  policy: "a change of the policy",
  request: "a request",
  resume: "resuming",
  rollback: "a rollback",
  link: "a link or node",
  booking: "a change of bookings",
  redimension: "the measured load",
  resize: "AutoSize",
  retry: "a retry",
  approval: "an approval",
  measurement: "a measurement",
  clock: "the clock",
  "hold-down": "the end of a hold-down",
});

const SUBJECTS = terms({
  run: "A run has failed",
  policy: "The policy is refused",
  "policy-source": "The policy cannot be read",
  plan: "The plan is incomplete",
  booking: "Booked bandwidth lacks a path",
  storage: "The state cannot be saved",
  "plan-file": "The plan file cannot be written",
  monitoring: "Measurements are missing",
  control: "A controller is stuck",
  router: "Routers lack what is in force",
  config: "The configuration is refused",
});

export const causes = (triggers) => listed(triggers.map((one) => TRIGGERS.get(one) ?? one));

export const alarmTitle = (about) => SUBJECTS.get(about) ?? about;

export const PAUSE_MEANS =
  "A pause stops all automatic change: new plans wait, the configuration does not switch, splits and " +
  "allocations stay, and new bookings and requests are refused. Runs, alerts, failover to backups " +
  "and the bookings that exist go on.";

export const HOLD_MEANS =
  "A plan that a rollback has restored is held: it follows its own calendar, " +
  "and new plans wait until someone resumes.";

export const ruleLink = (rule) => h("a", { href: href("policies", { rule }) }, rule);
export const linkLink = (link) => h("a", { href: href("map", { link }) }, link);
export const nodeLink = (node) => h("a", { href: href("map", { node }) }, node);

export const planLink = (plan, words = `Plan ${plan}`) =>
  h("a", { href: href("activity", { plan }), title: "Show its decisions" }, words);

export const joined = (parts, between) =>
  parts.filter(Boolean).flatMap((part, index) => (index ? [between, part] : [part]));

/** A list that shows its first few items, and the others on request. */
export function firstFew(items, show) {
  const some = (part) => h("ul", { class: "activity-items" }, part.map((item) => h("li", {}, show(item))));
  if (items.length <= FIRST_FEW + 1) return some(items);
  const more = h("summary", {}, `${number(items.length - FIRST_FEW)} more`);
  return [some(items.slice(0, FIRST_FEW)), h("details", {}, more, some(items.slice(FIRST_FEW)))];
}
