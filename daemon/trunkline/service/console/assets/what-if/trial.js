// Runs a scenario, and waits its turn if another what-if is under way.

import { post } from "../lib/api.js";
import { supposition } from "./scenario.js";

const RETRY_MS = 2000;

/** `onWait(isWaiting)` says whether it is queuing. Aborting also ends the daemon's work. */
export async function trial(scenario, network, onWait, signal) {
  for (;;) {
    // A refusal comes at once, so a request that lasts is running.
    const accepted = setTimeout(onWait, RETRY_MS / 2, false);
    try {
      return await post("what-if", supposition(scenario, network), signal);
    } catch (error) {
      if (error.status !== 429) throw error;
    } finally {
      clearTimeout(accepted);
    }
    onWait(true);
    await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}
