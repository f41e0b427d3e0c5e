// Posts heavy work, and waits its turn while the daemon is busy with other work of that kind.

import { post } from "./api.js";

const RETRY_MS = 2000;

/** `onWait(isWaiting)` says whether it is queuing. Aborting also ends the daemon's work. */
export async function postPatiently(route, body, onWait, signal) {
  for (;;) {
    // A refusal comes at once, so a request that lasts is running.
    const accepted = setTimeout(onWait, RETRY_MS / 2, false);
    try {
      return await post(route, body, signal);
    } catch (error) {
      if (error.status !== 429) throw error;
    } finally {
      clearTimeout(accepted);
    }
    onWait(true);
    await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}
