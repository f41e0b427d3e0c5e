// What if: a scenario with its result, and the ranked failure sweep. Nothing here changes the network.

import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { onPlace } from "../lib/place.js";
import { everyPlan, region } from "../lib/region.js";
import { session } from "../lib/session.js";
import { composer } from "./composer.js";
import { result } from "./result.js";
import { addressOf, networkOf, scenarioHere } from "./scenario.js";
import { sweep } from "./sweep.js";

export function view(signal) {
  let map, loads, bench, stay;

  // The page is built again only if the network or the set of configurations changes.
  async function load(request) {
    const fresh = await get("map/loads", {}, request);
    if (fresh.revision !== map?.revision) map = await get("map", {}, request);
    loads = fresh;
    if (loads.revision === bench?.revision) bench.showPresent(loads);
    return [map.revision, loads.configurations];
  }

  function show() {
    stay?.abort();
    stay = new AbortController();
    bench = workbench(map, loads.configurations, AbortSignal.any([signal, stay.signal]));
    bench.showPresent(loads);
    return bench.element;
  }

  return h(
    "div",
    { class: "page" },
    region({ what: "the network", load, show, signal, changesWith: everyPlan }).element,
  );
}

function workbench(map, configurations, signal) {
  const network = networkOf(map);
  const form = composer(network, {
    edit: (changes) => go({ ...scenarioHere(), ...changes }, "replace"),
    run: () => outcome.run(),
  });
  const outcome = result(network, form, signal);

  /** An address only fills the form, so that reloading or sharing it starts no work. */
  function follow() {
    form.show(scenarioHere());
    outcome.showScenario(scenarioHere());
  }

  function go(scenario, how) {
    history[`${how}State`](null, "", addressOf(scenario));
    follow();
  }

  function open(scenario, configuration) {
    go(scenario, "push");
    form.start.focus({ preventScroll: true });
    element.closest("main").scrollTo(0, 0);
    if (session.mayChange) outcome.run(configuration);
  }

  onPlace(follow, signal);
  const top = h("div", { class: "what-if-bench" }, form.element, outcome.element);
  const element = h(
    "div",
    { class: "what-if" },
    top,
    outcome.more,
    sweep(network, configurations, open, signal),
  );
  return { element, revision: map.revision, showPresent: outcome.showPresent };
}
