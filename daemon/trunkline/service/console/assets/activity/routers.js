// How far each router has what is in force, those in trouble first.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { count, duration, number, percent, sentence, UNKNOWN } from "../lib/format.js";
import { badge, facts, notice } from "../lib/parts.js";
import { noPlan, pagedTable } from "../lib/region.js";
import { daemon } from "../lib/status.js";
import { everyItem, fromStatus, pageOf, ticking } from "./live.js";
import { badgeOf, joined, linkLink, nodeLink, terms } from "./words.js";

/** The worst first. */
const STATES = terms({
  failing: ["Failing", "bad"],
  unreachable: ["Unreachable", "bad"],
  unknown: ["No answer yet", "warn"],
  changing: ["Changing", "info"],
  "in-step": ["In step", "good"],
  files: ["File only"],
});
const LSP_STATES = terms({ failed: "failed", pending: "pending", installed: "installed", written: "only in a file" });
const DRIVERS = terms({ files: "Files", pcep: "PCEP", ovs: "Open vSwitch" });
const ABILITIES = terms({ backups: "backups", prefixes: "prefixes", queues: "queues" });

const sum = (counts) => Object.values(counts).reduce((all, some) => all + some, 0);
const onlyFiles = ({ states }) => states.files === sum(states);
const rank = ({ state }) => [...STATES.keys()].indexOf(state);

export const troubledRouters = ({ routers: { states } }) => states.failing + states.unreachable;

function lspCounts(lsps) {
  const words = ([state, name]) => lsps[state] > 0 && `${number(lsps[state])} ${name}`;
  return [...LSP_STATES].map(words).filter(Boolean);
}

function lastTransition(transition) {
  if (!transition) return "None since the daemon started";
  const { done, moves, worst_utilization, worst_link } = transition;
  const worst = ` The highest utilization on the way ${done ? "was" : "is"} ${percent(worst_utilization)}`;
  return [
    `${done ? "Done" : "Under way"}: ${count(moves, "tunnel gets", "tunnels get")} new routes.`,
    worst_link && [worst, ", on ", linkLink(worst_link), "."],
  ];
}

function summary(overview) {
  const { states, lsps, in_step, transition } = overview;
  if (!sum(states)) return null;
  const counted = ([state, [words, tone]]) =>
    states[state] > 0 && badge(`${number(states[state])} ${words.toLowerCase()}`, tone);
  const some = onlyFiles(overview) ? "any router" : count(states.files, "router");
  const unpushed = [
    h("strong", {}, `Nothing is pushed to ${some}. `),
    "The default driver only writes a file for each. A router is programmed once ",
    [h("code", {}, "[routers]"), " in ", h("code", {}, "trunkline.toml"), " gives it another."],
  ];
  return [
    states.files > 0 && notice("info", h("span", {}, unpushed)),
    facts([
      ["Routers", h("div", { class: "row" }, [...STATES].map(counted))],
      ["LSPs", lspCounts(lsps).join(", ") || "None"],
      ["Up to date", in_step ? `Yes, ${onlyFiles(overview) ? "the files" : "all"} have what is in force` : "Not yet"],
      (transition || !onlyFiles(overview)) && ["Last transition", lastTransition(transition)],
    ]),
  ];
}

function session({ state, address, detail, sid_depth, other_lsps }) {
  const more = [
    `Session with ${address} is ${state}`,
    sid_depth != null && `SID depth ${sid_depth}`,
    other_lsps > 0 && `${count(other_lsps, "LSP")} that Trunkline did not make`,
  ];
  return h("p", { class: "muted" }, joined(more, ", "), ". ", state !== "up" && detail && sentence(detail));
}

function limits({ max_paths, ...can }) {
  const lacks = [...ABILITIES].filter(([ability]) => !can[ability]).map(([, words]) => `no ${words}`);
  const all = [max_paths && `${count(max_paths, "path")} a trunk`, ...lacks].filter(Boolean);
  return all.length > 0 && h("p", { class: "muted" }, sentence(all.join(", ")));
}

export function routers(signal) {
  // Apart from the rows, so that a countdown does not draw the table again.
  const retries = new Map();

  async function load(paging, signal) {
    const { states } = daemon.status.routers;
    const isCalm = states.files + states["in-step"] === sum(states);
    const { items, total } = isCalm
      ? await get("routers", paging, signal)
      : pageOf((await everyItem("routers", signal)).sort((one, other) => rank(one) - rank(other)), paging);
    items.forEach(({ node, retry_in_s }) => retries.set(node, retry_in_s));
    return { total, items: items.map(({ retry_in_s, ...router }) => router) };
  }

  function retry(node) {
    const seconds = retries.get(node);
    return seconds == null ? " " : seconds < 1 ? "Trying again now." : `Next try in ${duration(Math.round(seconds))}.`;
  }

  const remarks = (router) => [
    router.error && h("p", { class: "activity-error" }, sentence(router.error), " ", ticking(() => retry(router.node))),
    router.unsupported.map((text) => h("p", {}, badge("Unsupported", "warn"), " ", sentence(text))),
    router.session && session(router.session),
    router.driver !== "files" && limits(router.abilities),
  ];
  const columns = [
    { title: "Router", cell: ({ node }) => nodeLink(node) },
    { title: "State", cell: ({ state }) => badgeOf(STATES, state) },
    { title: "Driver", cell: ({ driver }) => DRIVERS.get(driver) ?? driver },
    { title: "LSPs that start here", cell: ({ lsps }) => lspCounts(lsps).join(", ") || UNKNOWN },
    { title: "Remarks", cell: remarks },
  ];
  const changesWith = (status) => (onlyFiles(status.routers) ? [status.routers, status.plan?.number] : status.time);
  const each = pagedTable({ what: "the routers", label: "Routers", load, columns, none: noPlan, signal, changesWith });
  return h("div", { class: "stack activity-routers" }, fromStatus((status) => status.routers, summary, signal), each.element);
}
