// The daemon's status, which is also the beat that keeps every view fresh.

import { get } from "./api.js";

const EVERY_MS = 2000;
const PATIENCE_MS = 10_000;
const beats = new EventTarget();

/** The last answer of `GET status`, and the error if the latest call has failed. */
export const daemon = { status: null, error: null };

/** Calls `listener(status)` after each look at the daemon, until the signal aborts. */
export function onStatus(listener, signal) {
  beats.addEventListener("beat", () => listener(daemon.status), { signal });
}

export async function refreshStatus() {
  try {
    Object.assign(daemon, { status: await get("status", {}, AbortSignal.timeout(PATIENCE_MS)), error: null });
  } catch (error) {
    daemon.error = error;
  }
  beats.dispatchEvent(new Event("beat"));
}

export async function followStatus(signal) {
  document.addEventListener("visibilitychange", () => document.hidden || refreshStatus(), { signal });
  for (;;) {
    await new Promise((wake) => setTimeout(wake, EVERY_MS));
    if (signal.aborted) return;
    if (!document.hidden) await refreshStatus();
  }
}
