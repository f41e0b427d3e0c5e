// What has become of an applied change, and whether the daemon refuses what is stored.

import { fill, h } from "../lib/dom.js";
import { notice } from "../lib/parts.js";
import { href } from "../lib/place.js";
import { daemon, onStatus } from "../lib/status.js";

const FAILURES = ["policy", "policy-source", "run"];

/** `follow(answer)` takes that of `policies/apply`, or null to drop the news. */
export function progress(signal) {
  const element = h("div", { class: "stack", role: "status" });
  let applied, wasTaken, shown;

  function update(status) {
    const isTaken = status.policy_revision === applied?.policy_revision;
    if (wasTaken && !isTaken) applied = null;
    wasTaken = isTaken;
    const alarms = status.alarms.filter(({ about }) => (applied ? FAILURES.includes(about) : about.startsWith("policy")));
    const news = applied && stage(status, applied, alarms);
    const state = JSON.stringify([news, alarms]);
    if (state === shown) return;
    shown = state;
    fill(element, news && report(...news), alarms.map(({ text }) => notice("bad policies-alarm", h("span", {}, text))));
  }

  function report(tone, text, waits) {
    const dismiss = h("button", { type: "button", class: "quiet", onclick: () => follow(null) }, "Dismiss");
    const link = waits && [" ", h("a", { href: href("activity") }, "Decide in Activity")];
    return notice(tone, h("span", {}, `Stored as revision ${applied.revision.number}. ${text}`, link), dismiss);
  }

  function follow(answer) {
    [applied, wasTaken, shown] = [answer, false, null];
    update(daemon.status);
  }

  onStatus(update, signal);
  update(daemon.status);
  return { element, follow };
}

function stage({ policy_revision, plan, waiting, waiting_reason, running }, applied, alarms) {
  const expected = applied.policy_revision;
  if (expected === null) return ["warn", "The daemon takes it once the other stores are mended too."];
  if (policy_revision !== expected) {
    if (running) return ["info", "The daemon is planning with it…"];
    return alarms.length ? ["warn", "The daemon has not taken it yet."] : ["info", "Waiting for the daemon to take it…"];
  }
  const taken = "The daemon has taken it";
  if (plan?.policy_revision === expected) {
    const inForce = `${taken}, and plan ${plan.number} is in force with it.`;
    return plan.complete ? ["good", inForce] : ["warn", `${inForce} That plan is incomplete.`];
  }
  if (running) return ["info", `${taken}, and is planning…`];
  if (waiting) return ["warn", `${taken}. Plan ${waiting.number} waits ${waiting_reason}.`, true];
  if (!plan || alarms.length) return ["warn", `${taken}, but has made no plan with it.`];
  return ["good", `${taken}. It needs no new plan, so plan ${plan.number} stays in force.`];
}
