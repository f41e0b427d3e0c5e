// A part of the page that shows what the daemon answers, or that it waits, or why it failed.

import { fill, h } from "./dom.js";
import { number } from "./format.js";
import { empty, failure, loading, table } from "./parts.js";
import { href } from "./place.js";
import { daemon, onStatus } from "./status.js";

/**
 * Shows `show(await load(signal))`, and returns `{element, reload}`.
 *
 * It loads again when `changesWith(status)` gives another value, and after a failure that may pass.
 * It draws again only if the answer differs. `reload()` drops what it shows and starts afresh.
 */
export function region({ what, load, show, signal, changesWith = () => null }) {
  const element = h("div", { class: "region" });
  let request, shown, seen, mayMend;

  async function update() {
    request?.abort();
    const mine = (request = new AbortController());
    [seen, mayMend] = [JSON.stringify(changesWith(daemon.status)), false];
    element.setAttribute("aria-busy", "true");
    try {
      const answer = await load(mine.signal);
      const text = JSON.stringify(answer);
      if (!mine.signal.aborted && text !== shown) fill(element, show(answer));
      if (!mine.signal.aborted) shown = text;
    } catch (error) {
      if (mine.signal.aborted) return;
      if (error.status === undefined) reportError(error);
      mayMend = [0, 429, 503].includes(error.status);
      // The banner says that the daemon is away, and old figures serve better than none.
      if (error.status === 0 && shown !== undefined) return;
      shown = undefined;
      fill(element, error.status === 503 ? noPlan() : failure(error, reload));
    } finally {
      if (request === mine) element.removeAttribute("aria-busy");
    }
  }

  function reload() {
    shown = undefined;
    fill(element, loading(`Loading ${what}`));
    return update();
  }

  onStatus((status) => {
    if (daemon.error || element.hasAttribute("aria-busy")) return;
    if (mayMend || JSON.stringify(changesWith(status)) !== seen) update();
  }, signal);
  signal.addEventListener("abort", () => request.abort());
  reload();
  return { element, reload, update };
}

/** An element that `refresh()` fills with `show(value())`, if that value has changed. */
export function following(value, show, element = h("div", { class: "stack" })) {
  let shown;
  function refresh() {
    const now = value();
    const text = JSON.stringify(now);
    if (text !== shown) fill(element, show(now));
    shown = text;
  }
  return { element, refresh };
}

/** Values for `changesWith`. */
export const everyBeat = (status) => status.time;
export const everyPlan = (status) => [status.plan?.number, status.configuration, status.waiting?.number];

export function noPlan() {
  const approve = h("a", { href: href("activity") }, "Review the plan that waits");
  return empty("No plan is in force yet", daemon.status.waiting ? approve : "It appears here once a run has made one.");
}

/** A table whose pages come from the daemon: `load({limit, offset}, signal)` gives `{items, total}`. */
export function pagedTable({ what, label, load, columns, none, size = 20, ...rest }) {
  let offset = 0;

  async function loadPage(signal) {
    const { items, total } = await load({ limit: size, offset }, signal);
    if (items.length || !offset) return { items, total, offset };
    offset = Math.max(0, Math.min(offset - size, (Math.ceil(total / size) - 1) * size));
    return loadPage(signal);
  }

  function turn(text, to, isPossible) {
    const onclick = () => {
      if (!isPossible) return;
      offset = to;
      paged.update();
    };
    // A disabled button would drop the keyboard's focus at the last page.
    return h("button", { type: "button", onclick, "aria-disabled": !isPossible && "true" }, text);
  }

  function show({ items, total, offset: first }) {
    if (!total) return none();
    const span = h("span", {}, `${number(first + 1)}–${number(first + items.length)} of ${number(total)}`);
    const turns = [turn("Previous", first - size, first > 0), turn("Next", first + size, first + size < total)];
    return [table(label, columns, items), total > size && h("div", { class: "pager" }, span, turns)];
  }

  const paged = region({ what, load: loadPage, show, ...rest });
  const reload = () => {
    offset = 0;
    return paged.reload();
  };
  return { ...paged, reload };
}
