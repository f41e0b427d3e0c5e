// Approval and rollback: what would change, and a button that names the plan which is shown.

import { NEEDS_ADMIN, toast } from "../lib/actions.js";
import { get, post } from "../lib/api.js";
import { showDifference } from "../lib/difference.js";
import { fill, h } from "../lib/dom.js";
import { facts, failure, notice } from "../lib/parts.js";
import { region } from "../lib/region.js";
import { session } from "../lib/session.js";
import { daemon, onStatus, refreshStatus } from "../lib/status.js";
import { fromStatus } from "./live.js";
import { planFacts } from "./plan-facts.js";
import { firstFew, HOLD_MEANS } from "./words.js";

function whyNotApprove(number, { plan, waiting, paused, held }) {
  if (plan?.number === number) return `Plan ${number} has come into force meanwhile.`;
  if (!waiting) return `Plan ${number} no longer waits.`;
  if (waiting.number !== number) return `Plan ${waiting.number} now waits instead. Close this, and review that one.`;
  if (paused || held) return `${paused ? "Changes are paused" : "The plan in force is held"}. Resume first.`;
  return null;
}

const ORDERS = {
  approve: { verb: "Approve", meaning: "It comes into force at once.", whyNot: whyNotApprove },
  rollback: {
    verb: "Roll back to",
    meaning: HOLD_MEANS,
    whyNot: (number, { plan }) => (plan?.number === number ? `Plan ${number} is in force already.` : null),
  },
};

/** The links and nodes that are out of use now, and were not when the plan was made. */
function downSince(plan, { links_down, links_reported_down, links_held_down, nodes_down }) {
  const spared = new Set(plan.links_down);
  const links = new Set([...links_down, ...links_reported_down, ...links_held_down.map(({ link }) => link)]);
  const nodes = nodes_down.filter((node) => !plan.links_down.some((link) => link.startsWith(`${node}->`)));
  return [...nodes, ...[...links].filter((link) => !spared.has(link))];
}

function comparison(number, signal) {
  const firstSeen = daemon.status.plan?.number;

  async function load(signal) {
    const old = daemon.status.plan?.number;
    const [plan, difference] = await Promise.all([
      get(`plans/${number}`, {}, signal),
      old && old !== number && get("difference", { old, new: number }, signal),
    ]);
    return { plan, difference, old };
  }

  function show({ plan, difference, old }) {
    if (!difference) return [!old && h("p", {}, "It is the first plan: all its LSPs are new."), facts(planFacts(plan))];
    const down = downSince(plan, daemon.status);
    const caution = [`Plan ${number} may use what is down now:`, firstFew(down, (name) => name)];
    return [
      old !== firstSeen && notice("warn", `Plan ${old} has come into force meanwhile. The comparison now starts from it.`),
      down.length > 0 && notice("warn", h("div", {}, caution)),
      showDifference(difference, { before: `Plan ${old}`, after: `Plan ${number}` }),
    ];
  }

  return region({ what: "what would change", load, show, signal, changesWith: (status) => status.plan?.number });
}

function review(route, number, leaving) {
  const { verb, meaning, whyNot } = ORDERS[route];
  const [title, visit] = [`${verb} plan ${number}`, new AbortController()];
  const changes = comparison(number, visit.signal).element;
  const obstacle = (status) => whyNot(number, status) ?? (session.mayChange ? null : NEEDS_ADMIN);
  const refusal = h("div", { class: "region" });

  async function onclick() {
    if (confirm.ariaDisabled || confirm.ariaBusy) return;
    confirm.ariaBusy = "true";
    try {
      toast((await post(route, { plan: number })).text);
      dialog.close();
    } catch (error) {
      fill(refusal, failure(error));
      if (!dialog.open) toast(refusal.textContent, "bad");
    }
    confirm.ariaBusy = null;
    refreshStatus();
  }

  // A comparison that has failed does not stand in the way, since a rollback may be urgent.
  const judge = () => (confirm.ariaDisabled = obstacle(daemon.status) || changes.ariaBusy ? "true" : null);
  const confirm = h("button", { type: "button", class: "primary", onclick }, title);
  const cancel = h("button", { type: "button", autofocus: true, onclick: () => dialog.close() }, "Cancel");
  const why = h("div", { class: "region", role: "status" });
  const dialog = h(
    "dialog",
    { class: "activity-review", "aria-label": title },
    h("h2", {}, `${title}?`),
    h("p", { class: "muted" }, meaning),
    changes,
    fromStatus(obstacle, (text) => text && notice("warn", text), visit.signal, why),
    refusal,
    h("div", { class: "row end" }, cancel, confirm),
  );
  judge();
  onStatus(judge, visit.signal);
  new MutationObserver(judge).observe(changes, { attributeFilter: ["aria-busy"] });
  leaving.addEventListener("abort", () => dialog.close(), { signal: visit.signal });
  document.body.append(dialog);
  dialog.showModal();
  dialog.addEventListener("close", () => {
    visit.abort();
    dialog.remove();
    // The button that opened it is gone if its plan has been applied or replaced.
    if (document.activeElement === document.body) document.querySelector("main")?.focus({ preventScroll: true });
  });
}

/** `route` is `approve` or `rollback`. Any token may look, and only an admin's may confirm. */
export function reviewButton(route, number, text, signal, attributes = {}) {
  const look = { class: route === "approve" && "primary", "data-key": route, ...attributes };
  return h("button", { type: "button", onclick: () => review(route, number, signal), ...look }, text);
}
