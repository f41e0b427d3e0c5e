// The plan in force and the runs, with the buttons that act on them.

import { actionButton } from "../lib/actions.js";
import { post } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { duration } from "../lib/format.js";
import { card, empty, facts } from "../lib/parts.js";
import { session } from "../lib/session.js";
import { fromStatus, when } from "./live.js";
import { planFacts } from "./plan-facts.js";
import { reviewButton } from "./review.js";
import { badgeOf, causes, KINDS, PAUSE_MEANS, ruleLink } from "./words.js";

const RESUME_MEANS =
  "This ends the pause and the hold, and starts a run. The newest network, demands and policy then apply, " +
  "at once unless plans need approval. If they were the reason for a rollback, mend them first.";

function order(text, route, title, meaning, options) {
  const question = () => [title, h("p", {}, meaning)];
  return actionButton(text, async () => (await post(route)).text, { question, ...options });
}

function controls([paused, held, previous], signal) {
  // Pause and Resume take each other's place, and with one key also the keyboard's focus.
  return [
    !paused && order("Pause", "pause", "Pause all changes?", PAUSE_MEANS, { key: "pause" }),
    (paused || held) &&
      order("Resume", "resume", "Resume changes?", RESUME_MEANS, { primary: true, key: paused ? "pause" : "resume" }),
    previous && reviewButton("rollback", previous, `Roll back to plan ${previous}…`, signal),
  ];
}

function nextSwitch(next, paused, configurations) {
  if (next) return ["To ", h("strong", {}, next.configuration), " at ", when(next.time)];
  return paused && configurations > 1 ? "None during the pause" : "None is due";
}

function plan([summary, configuration, next, paused, configurations]) {
  if (!summary) return empty("No plan is in force yet", "The first comes from a run, and may need approval.");
  return facts([
    ...planFacts(summary),
    ["Configuration", configuration],
    ["Next switch", nextSwitch(next, paused, configurations)],
  ]);
}

export function inForce(signal) {
  const pick = (now) => [now.plan, now.configuration, now.next_switch, now.paused, now.configurations.length];
  const choices = (status) => [status.paused, status.held, status.plan?.replaced];
  return card(
    "Plan in force",
    fromStatus(pick, plan, signal),
    fromStatus(choices, (picked) => controls(picked, signal), signal, h("div", { class: "row" })),
    !session.mayChange && h("p", { class: "muted" }, "This token may only read. Changes need an admin token."),
  );
}

function underWay(run) {
  if (!run) return "None";
  const why = `For ${causes(run.triggers)}${run.user ? `, by ${run.user}` : ""}`;
  return [h("p", { class: "loading" }, "Since ", when(run.started_at)), why];
}

function last(run) {
  if (!run) return "None since the daemon started";
  return [
    h("p", {}, when(run.ended_at), `, took ${duration(run.duration_s)}`),
    badgeOf(KINDS, run.decision.kind),
    h("p", { class: "activity-text muted" }, run.decision.text),
  ];
}

const next = ({ time, rule }) => [when(time), ", by ", rule ? ["rule ", ruleLink(rule)] : "the interval"];

export function runs(signal) {
  const value = (key, show) => fromStatus((status) => status[key], show, signal, h("div"));
  async function run() {
    await post("dimension");
    return "A run is about to start.";
  }
  return card(
    "Runs",
    facts([
      ["Under way", value("running", underWay)],
      ["Last", value("last_run", last)],
      ["Next", value("next_run", next)],
    ]),
    h("div", { class: "row" }, actionButton("Run now", run)),
  );
}
