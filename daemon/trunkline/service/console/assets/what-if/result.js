// Everything to the side of the scenario: the run under way, the maps, and the last result.

import { fill, h } from "../lib/dom.js";
import { failure, field, loading, notice } from "../lib/parts.js";
import { postPatiently } from "../lib/patience.js";
import { session } from "../lib/session.js";
import { daemon, onStatus } from "../lib/status.js";
import { maps } from "./maps.js";
import { headline, particulars } from "./outcome.js";
import { addressOf, condition, supposition } from "./scenario.js";

/** It outlasts the view, so that following one of its links and going back costs no run. */
let last = null;
session.addEventListener("end", () => (last = null));

export function result(network, { pick, start }, signal) {
  const progress = h("div", { class: "what-if-progress" });
  const remark = h("div", { role: "status" });
  const chooser = h("div");
  const title = h("h2");
  const words = h("div", { class: "stack", "aria-live": "polite" });
  const summary = h(
    "section",
    { class: "card", "aria-label": "Result" },
    h("div", { class: "what-if-title" }, title, chooser),
    remark,
    words,
  );
  const panes = maps(network, pick, signal);
  const more = h("div", { class: "what-if-more" });
  let scenario, present, running, shown;

  const isForScenario = () => last && addressOf(last.scenario) === addressOf(scenario);

  function showConfiguration(details) {
    last.configuration = details.name.new;
    fill(words, headline(last, details));
    fill(more, particulars(last, details));
    panes.showOutcome(details, last.answer.plan);
  }

  function showLast() {
    const all = last.answer.configurations;
    const wanted = last.configuration ?? daemon.status.configuration;
    const first = all.find((one) => one.name.new === wanted) ?? all[0];
    const onchange = (event) => showConfiguration(all[event.target.selectedIndex]);
    const options = all.map((one) => h("option", { selected: one === first }, one.name.new));
    fill(title, condition(last.scenario, last.network));
    fill(chooser, all.length > 1 && field("Configuration", h("select", { onchange }, options)));
    showConfiguration(first);
  }

  function update() {
    const wanted = isForScenario() ? last : null;
    summary.hidden = more.hidden = !wanted;
    if (wanted && wanted !== shown) showLast();
    if (!wanted && present) panes.showPresent(present);
    panes.mark(scenario.elements, !wanted);
    shown = wanted;
    showAge();
  }

  function showAge() {
    const [was, now] = [shown?.answer.plan, daemon.status.plan?.number];
    const advice = `This starts from plan ${was}, but plan ${now} is in force by now. Run it again to be current.`;
    const text = shown && was !== now ? advice : "";
    if (text !== remark.textContent) fill(remark, text ? notice("info", text) : null);
  }

  function cancel() {
    running?.abort();
    running = null;
    if (progress.contains(document.activeElement)) start.focus();
    fill(progress);
  }

  /** `configuration` is the one to show first. */
  async function run(configuration = last?.configuration) {
    if (running) return;
    const [mine, asked] = [(running = new AbortController()), scenario];
    const stop = h("button", { type: "button", onclick: cancel }, "Cancel");
    const state = h("div");
    const onWait = (isWaiting) =>
      running === mine &&
      fill(state, loading(isWaiting ? "Waiting for another what-if to end" : "Planning for this scenario"));
    onWait(false);
    fill(progress, notice("info", state, stop));
    try {
      const either = AbortSignal.any([signal, mine.signal]);
      const answer = await postPatiently("what-if", supposition(asked, network), onWait, either);
      last = { scenario: asked, network, answer, configuration };
      cancel();
      update();
    } catch (error) {
      if (error.name === "AbortError") return;
      if (error.status === undefined) reportError(error);
      running = null;
      fill(
        progress,
        failure(error, () => run(configuration)),
      );
    }
  }

  /** A run for another scenario is of no use any more. */
  function showScenario(next) {
    if (scenario && addressOf(next) === addressOf(scenario)) return;
    scenario = next;
    cancel();
    update();
  }

  function showPresent(loads) {
    present = loads;
    if (!shown) panes.showPresent(present);
  }

  onStatus(showAge, signal);
  const element = h("div", { class: "what-if-result" }, progress, summary, panes.element);
  return { element, more, run, showScenario, showPresent };
}
