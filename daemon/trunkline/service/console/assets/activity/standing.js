// The plan in force and the runs.

import { h } from "../lib/dom.js";
import { duration } from "../lib/format.js";
import { card, empty, facts } from "../lib/parts.js";
import { fromStatus, when } from "./live.js";
import { origin, planFacts } from "./plan-facts.js";
import { badgeOf, KINDS, planLink, ruleLink } from "./words.js";

function nextSwitch(next, paused) {
  if (next) return ["To ", h("strong", {}, next.configuration), " at ", when(next.time)];
  return paused ? "None during the pause" : "None is due";
}

function plan([summary, configuration, next, paused, switches]) {
  if (!summary) return empty("No plan is in force yet", "The first comes from a run, and may need approval.");
  return facts([
    ...planFacts(summary),
    ["Configuration", switches ? configuration : "The same at all times"],
    switches && ["Next switch", nextSwitch(next, paused)],
  ]);
}

export function inForce(signal) {
  const pick = (now) => [now.plan, now.configuration, now.next_switch, now.paused, now.configurations.length > 1];
  return card("Plan in force", fromStatus(pick, plan, signal));
}

const underWay = (run) =>
  run ? h("p", { class: "loading" }, "Since ", when(run.started_at), `, ${origin(run)}`) : "None";

function last(run) {
  if (!run) return "None since the daemon started";
  const { kind, plan, text } = run.decision;
  return [
    h("p", {}, when(run.ended_at), `, took ${duration(run.duration_s)}`),
    h("p", { title: text }, badgeOf(KINDS, kind), " ", plan && planLink(plan)),
  ];
}

const next = ({ time, rule }) => [when(time), ", by ", rule ? ["rule ", ruleLink(rule)] : "the interval"];

export function runs(signal) {
  const value = (key, show) => fromStatus((status) => status[key], show, signal, h("div"));
  return card(
    "Runs",
    facts([
      ["Under way", value("running", underWay)],
      ["Last", value("last_run", last)],
      ["Next", value("next_run", next)],
    ]),
  );
}
