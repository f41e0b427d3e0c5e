// Signs in, and then shows the view that the address names.

import { fill, h } from "../lib/dom.js";
import { empty, failure, loading } from "../lib/parts.js";
import { here, href } from "../lib/place.js";
import { session } from "../lib/session.js";
import { daemon, followStatus, refreshStatus } from "../lib/status.js";
// In every view, closing the tab must first ask about a draft.
import "../policies/drafts.js";
import { banner, header } from "./header.js";
import { signedIn } from "./sign-in.js";

/** Each has a folder, whose view.js exports `view(signal)`. The signal aborts when the user leaves. */
const VIEWS = new Map([["map", "Map"], ["policies", "Policies"], ["what-if", "What if"], ["activity", "Activity"]]);

const app = document.getElementById("app");

async function showView(main, name, signal) {
  document.title = `${VIEWS.get(name) ?? "Not found"} · Trunkline`;
  if (!VIEWS.has(name)) {
    return fill(main, empty("There is no such page", h("a", { href: href("map") }, "Go to the map")));
  }
  fill(main, loading("Loading"));
  try {
    const { view } = await import(`../${name}/view.js`);
    if (!signal.aborted) fill(main, h("h1", { class: "unseen" }, VIEWS.get(name)), view(signal));
  } catch (error) {
    console.error(error);
    // A browser does not fetch a module again once that has failed.
    if (!signal.aborted) fill(main, failure(new Error("this view could not be loaded"), () => location.reload()));
  }
}

function showConsole(signal) {
  const main = h("main", { tabindex: -1 });
  const skip = h("button", { type: "button", class: "skip", onclick: () => main.focus() }, "Skip to the content");
  let shown, visit;

  function follow() {
    if (!here().view) history.replaceState(null, "", href("map"));
    if (here().view === shown) return;
    visit?.abort();
    [shown, visit] = [here().view, new AbortController()];
    showView(main, shown, visit.signal);
  }

  addEventListener("hashchange", follow, { signal });
  signal.addEventListener("abort", () => visit.abort());
  follow();
  fill(app, skip, header(VIEWS, signal), banner(signal), main);
  followStatus(signal);
}

async function firstStatus() {
  await refreshStatus();
  while (session.token && !daemon.status) {
    await new Promise((retry) => fill(app, failure(daemon.error, retry)));
    await refreshStatus();
  }
}

for (let reason; ; ) {
  await signedIn(app, reason);
  const ended = new Promise((resolve) => session.addEventListener("end", resolve, { once: true }));
  const stay = new AbortController();
  await firstStatus();
  if (session.token) showConsole(stay.signal);
  reason = (await ended).detail;
  stay.abort();
  document.querySelector("dialog")?.close();
}
