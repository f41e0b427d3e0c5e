// The buttons that act on the daemon. They stay in sight, however much needs attention.

import { actionButton } from "../lib/actions.js";
import { post } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { session } from "../lib/session.js";
import { fromStatus } from "./live.js";
import { reviewButton } from "./review.js";
import { PAUSE_MEANS } from "./words.js";

const RESUME_MEANS =
  "This ends a pause and a hold, and starts a run. The newest network, demands and policy then apply, " +
  "at once unless plans need approval. If they were the reason for a rollback, mend them first.";

function order(text, route, meaning, options) {
  const question = () => [`${text} all changes?`, h("p", {}, meaning)];
  return actionButton(text, async () => (await post(route)).text, { question, ...options });
}

async function run() {
  await post("dimension");
  return "A run is about to start.";
}

function buttons([paused, held, previous], signal) {
  // Resume takes the place of Pause, and with its key also the keyboard's focus.
  const resume = { primary: true, key: paused ? "pause" : "resume" };
  return [
    actionButton("Run now", run),
    !paused && order("Pause", "pause", PAUSE_MEANS, { key: "pause" }),
    (paused || held) && order("Resume", "resume", RESUME_MEANS, resume),
    previous && reviewButton("rollback", previous, "Roll back…", signal),
  ];
}

export function orders(signal) {
  const choices = (status) => [status.paused, status.held, status.plan?.replaced];
  return h(
    "section",
    { class: "card activity-orders", "aria-label": "Actions" },
    fromStatus(choices, (picked) => buttons(picked, signal), signal, h("div", { class: "row" })),
    !session.mayChange && h("p", { class: "muted" }, "This token may only read. Changes need an admin token."),
  );
}
