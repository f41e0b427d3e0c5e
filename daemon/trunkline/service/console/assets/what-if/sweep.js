// The ranked failure sweep of the plan in force.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count, number, sentence } from "../lib/format.js";
import { card, empty, failure, field, loading, notice } from "../lib/parts.js";
import { pagedTable } from "../lib/region.js";
import { daemon } from "../lib/status.js";
import { columnsOf } from "./sweep-columns.js";

const KINDS = [
  ["link", "Each link"],
  ["node", "Each node"],
  ["srlg", "Each shared-risk group"],
];
/** Up to this many links, a sweep is quick enough to start unasked. */
const QUICK_LINKS = 200;
const ABOUT = "Ranked by the traffic that is lost after re-planning, and then by the peak utilization.";
const NO_GROUPS = "No link that is in use belongs to a shared-risk group.";
const UNMADE = "No sweep has been made yet. On a large network it takes minutes, and goes on if you leave.";

/** `open(scenario, configuration)` is called when the user picks a row. */
export function sweep(network, configurations, open, signal) {
  const standing = h("div", { class: "what-if-standing" });
  const started = new Set();
  let kind = "link",
    configuration = daemon.status.configuration,
    latest,
    said;

  async function load(paging, signal) {
    const key = JSON.stringify([kind, configuration]);
    let page = await get("failures", { kind, configuration, ...paging }, signal);
    if (page.state === "none" && network.links.size <= QUICK_LINKS && !started.has(key)) {
      page = await get("failures", { kind, configuration, ...paging, start: true }, signal);
      started.add(key);
    }
    showStanding((latest = page));
    return { ...page, items: page.items.map((item, at) => ({ ...item, rank: paging.offset + at + 1 })) };
  }

  async function start() {
    try {
      await get("failures", { kind, configuration, start: true, limit: 1 }, signal);
      rows.reload();
    } catch (error) {
      said = null;
      if (!signal.aborted) fill(standing, failure(error, start));
    }
  }

  function showStanding({ state, plan, total, scenarios, error }) {
    const now = daemon.status.plan?.number;
    const key = JSON.stringify([state, plan, total, scenarios, now]);
    if (key === said) return;
    said = key;
    const button = h("button", { type: "button", "data-key": "sweep", onclick: start }, `Sweep plan ${now}`);
    const stale = plan !== now && ` Plan ${now} is in force by now.`;
    const bar = h("progress", { max: scenarios || 1, value: total, "aria-label": "Failures examined" });
    const states = {
      none: () => notice("", h("span", {}, UNMADE), button),
      queued: () => loading(`The sweep of plan ${plan} is about to start`),
      running: () =>
        h(
          "div",
          { class: "row" },
          bar,
          `Plan ${plan}: ${number(total)} of ${number(scenarios)} examined, the most loaded first.`,
          stale,
        ),
      done: () =>
        stale
          ? notice("info", h("span", {}, `This is for plan ${plan}.`, stale), button)
          : total
            ? h("p", { class: "muted" }, `${count(total, "failure")} of plan ${plan}.`)
            : empty("Nothing of this kind can fail", kind === "srlg" && NO_GROUPS),
      failed: () =>
        notice("bad", h("span", {}, sentence(`the sweep of plan ${plan} ended early: ${error}`)), button),
    };
    fill(standing, states[state]());
  }

  const changesWith = (status) => [status.plan?.number, latest?.state !== "done" && status.time];
  const columns = columnsOf(network, (scenario) => open(scenario, latest.configuration));
  const rows = pagedTable({
    what: "the sweep",
    label: "Failures, the worst first",
    size: 10,
    load,
    columns,
    none: () => null,
    changesWith,
    signal,
  });

  function select(label, options, chosen, choose) {
    function onchange(event) {
      choose(options[event.target.selectedIndex][0]);
      [latest, said] = [];
      fill(standing);
      rows.reload();
    }
    return field(
      label,
      h(
        "select",
        { onchange },
        options.map(([value, text]) => h("option", { selected: value === chosen }, text)),
      ),
    );
  }

  const names = configurations.map((name) => [name, name]);
  const choices = [
    select("What fails", KINDS, kind, (one) => (kind = one)),
    names.length > 1 && select("Configuration to sweep", names, configuration, (one) => (configuration = one)),
  ];
  const top = [h("p", { class: "muted" }, ABOUT), h("div", { class: "row" }, choices)];
  rows.element.classList.add("what-if-sweep");
  return card("Worst single failures", h("div", { class: "what-if-title" }, top), standing, rows.element);
}
