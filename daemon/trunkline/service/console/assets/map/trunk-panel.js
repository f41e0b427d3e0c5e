// A trunk: its demand, its paths, and the rules that shaped it.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { bandwidth, sentence } from "../lib/format.js";
import { empty, facts, notice, table } from "../lib/parts.js";
import { everyBeat, everyPlan, region } from "../lib/region.js";
import { toRule, trunkTitle } from "./address.js";
import { pathList } from "./paths.js";
import { none, section } from "./pieces.js";

export function trunkPanel({ from, to, trunk, lsp }, { state, choice, signal }) {
  const which = { ...choice, from, to, class: trunk };
  const absent = (error) => (error.status === 404 ? null : Promise.reject(error));
  const showPaths = pathList(state, [from, to], lsp);

  function load(request) {
    const asked = [get("trunks", which, request), get("lsps", { ...which, idle_alternates: true, limit: 1000 }, request)];
    return Promise.all(asked).then(([trunks, lsps]) => ({ its: trunks.items[0], lsps: lsps.items }), absent);
  }

  function show(answer) {
    if (answer?.its) return [demand(answer.its), section("Paths", showPaths(answer.lsps))];
    state.drawing.highlight({});
    return empty("The plan has no such trunk", "It may have no demand in this period.");
  }

  const explanation = region({
    what: "the rules that shaped it",
    load: (request) => get("trunks/explanation", which, request).catch(absent),
    show: (answer) => answer && explained(answer),
    signal,
    changesWith: everyPlan,
  });
  const now = region({ what: "the trunk", load, show, signal, changesWith: everyBeat });
  return { title: trunkTitle(which), content: [now.element, explanation.element] };
}

function demand(trunk) {
  return [
    trunk.unplaced_mbps > 0 && notice("bad", sentence(`${bandwidth(trunk.unplaced_mbps)} is unplaced: ${trunk.reason}`)),
    facts([
      ["Demand", bandwidth(trunk.demand_mbps)],
      trunk.target_mbps !== trunk.demand_mbps && ["Planned as", bandwidth(trunk.target_mbps)],
      trunk.measured_mbps != null && ["Measured", bandwidth(trunk.measured_mbps)],
    ]),
  ];
}

function explained({ rules, settings, why }) {
  const rule = ({ name, text, failure }) =>
    h("li", {}, toRule(name), h("pre", { class: "map-rule" }, text), failure && notice("bad", `It failed: ${sentence(failure)}`));
  const changed = settings.filter((setting) => setting.rule || setting.remarks.length);
  const cause = (setting) => [setting.rule && toRule(setting.rule), setting.remarks.map((remark) => none(sentence(remark)))];
  const columns = [
    { title: "Setting", cell: (setting) => setting.name },
    { title: "Value", cell: (setting) => setting.value },
    { title: "Set by", cell: cause },
  ];
  return [
    section("Why these paths", why.map((words) => h("p", {}, words.replaceAll(" -> ", " → ")))),
    section("Rules that shaped it", rules.length ? h("ul", { class: "map-list" }, rules.map(rule)) : none("No rule matches this trunk.")),
    changed.length > 0 && table("Settings", columns, changed),
  ];
}
