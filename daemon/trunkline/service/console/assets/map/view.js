// The Map view. The address says what is shown, and `state` holds what the daemon said about it.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { empty, notice } from "../lib/parts.js";
import { go, here, href, onPlace } from "../lib/place.js";
import { everyPlan, region } from "../lib/region.js";
import { daemon } from "../lib/status.js";
import { choiceOf, NOTHING, selectionOf } from "./address.js";
import { drawing } from "./drawing.js";
import { sidePanel } from "./panel.js";
import { search } from "./search.js";
import { toolbar } from "./toolbar.js";

export function view(signal) {
  const state = { map: null, links: null, loads: null, load: "planned", shares: [], drawing: null };
  const [tools, panel] = [toolbar(state), sidePanel(state, signal)];
  const [stage, remark] = [h("div", { class: "map-stage" }), h("div", { class: "map-remark", role: "status" })];
  const top = h("div", { class: "map-tools" }, search(state, signal, panel.focus), tools.element);
  const whole = h("div", { class: "map-view", hidden: true }, h("div", { class: "map-main" }, top, remark, stage), panel.element);
  let fetched, usual, drawn, asked;

  const wantedLoad = () => here().parameters.load ?? usual;
  const question = () => ({ ...choiceOf(), class: here().parameters.class });

  async function load(request) {
    asked = JSON.stringify(question());
    try {
      const [loads, map] = await Promise.all([
        get("map/loads", question(), request),
        fetched ?? get("map", { plan: choiceOf().plan }, request),
      ]);
      fetched = map;
      if (map.revision === loads.revision) return loads;
      fetched = null;
      return await load(request);
    } catch (error) {
      if ([404, 422].includes(error.status)) return { missing: error.message };
      if (error.status) whole.hidden = true;
      throw error;
    }
  }

  function show(loads) {
    whole.hidden = Boolean(loads.missing);
    if (loads.missing) return empty(sentence(loads.missing), h("a", { href: href("map") }, "Show the plan in force"));
    if (fetched.revision !== state.map?.revision) adopt(fetched);
    state.loads = loads;
    usual ??= 2 * daemon.status.monitoring.links_measured >= fetched.links.length ? "measured" : "planned";
    refresh();
    return null;
  }

  function adopt(map) {
    drawn?.abort();
    drawn = new AbortController();
    const onPick = (picked) => go({ ...NOTHING, ...picked });
    state.map = map;
    state.links = new Map(map.links.map((link, at) => [link.id, { ...link, at }]));
    state.drawing = drawing(map, { signal: AbortSignal.any([signal, drawn.signal]), onPick });
    fill(stage, state.drawing.element);
  }

  function refresh() {
    const { loads } = state;
    const lists = new Map([["measured", loads.measured], ["shortest", loads.baseline]]);
    state.load = lists.get(wantedLoad()) ? wantedLoad() : "planned";
    state.shares = lists.get(state.load) ?? loads.planned;
    state.drawing.show({ utilization: (id, at) => state.shares[at], down: loads.down });
    const words = remarkOn(state);
    if (words !== remark.textContent) fill(remark, words && notice("info", words));
    tools.refresh();
    panel.refresh(selectionOf());
  }

  const failures = (status) => [status.links_down, status.links_reported_down, status.nodes_down, status.links_held_down];
  const changesWith = (status) => [everyPlan(status), failures(status), wantedLoad() === "measured" && status.time];
  const feed = region({ what: "the map", load, show, signal, changesWith });

  onPlace(() => {
    if (asked !== JSON.stringify(question())) feed.update();
    if (state.loads && !whole.hidden) refresh();
  }, signal);
  return [feed.element, whole];
}

function remarkOn({ load, shares, loads }) {
  if (load === "measured" && shares.every((share) => share == null)) {
    return "There are no fresh readings for this view. They come from SNMP, Prometheus or pushes to the API.";
  }
  if (choiceOf().plan) return `This is plan ${loads.plan}, which waits and is not in force.`;
  return loads.in_force ? "" : `This is the plan for ${loads.configuration}, which is not in force now.`;
}
