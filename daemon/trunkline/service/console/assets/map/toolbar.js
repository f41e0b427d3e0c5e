// Chooses which load colours the map: its kind, the class, the period and the plan.

import { fill, h } from "../lib/dom.js";
import { field } from "../lib/parts.js";
import { go, here } from "../lib/place.js";
import { daemon } from "../lib/status.js";
import { choiceOf } from "./address.js";

export const LOADS = new Map([["planned", "Planned"], ["measured", "Measured"], ["shortest", "Shortest paths"]]);

export function toolbar(state) {
  const element = h("div", { class: "map-choices" });
  let shown;

  function refresh() {
    const { loads, load } = state;
    const [waiting, place] = [daemon.status.waiting?.number, here().parameters];
    const lacks = {
      measured: !loads.measured && "Only what is in force is measured.",
      shortest: !loads.baseline && "Shortest paths are known only for all classes together.",
    };
    const facts = [load, lacks, loads.classes, loads.configurations, place.class, place.period, place.plan, waiting];
    const text = JSON.stringify([facts, loads.configuration]);
    // Drawing it again would close a list that the user has open.
    if (text === shown) return;
    shown = text;
    const plans = [["", "In force"], ["waiting", `Waiting (${waiting ?? loads.plan})`]];
    const now = place.period ? "Now" : `Now (${loads.configuration})`;
    fill(
      element,
      radios("Load", [...LOADS], load, (value) => go({ load: value }), lacks),
      (loads.classes.length > 1 || place.class) && list("Class", "All", loads.classes, "class"),
      (loads.configurations.length > 1 || place.period) && list("Period", now, loads.configurations, "period"),
      (waiting || choiceOf().plan) && radios("Plan", plans, choiceOf().plan ?? "", (plan) => go({ plan })),
    );
  }

  return { element, refresh };
}

function radios(name, options, chosen, choose, lacks = {}) {
  const radio = ([value, text]) => {
    const state = { checked: value === chosen, disabled: Boolean(lacks[value]), onchange: () => choose(value) };
    const input = h("input", { type: "radio", name, "data-key": `${name} ${value}`, ...state });
    return h("label", { title: lacks[value] }, input, h("span", {}, text));
  };
  const group = h("div", { class: "map-radios", role: "radiogroup", "aria-label": name }, options.map(radio));
  return h("div", { class: "field" }, h("span", { "aria-hidden": "true" }, name), group);
}

function list(label, unchosen, values, parameter) {
  const option = (value, text) => h("option", { value, selected: value === here().parameters[parameter] }, text);
  const options = [option("", unchosen), values.map((value) => option(value, value))];
  const onchange = (event) => go({ [parameter]: event.target.value });
  return field(label, h("select", { "aria-label": label, "data-key": label, onchange }, options));
}
