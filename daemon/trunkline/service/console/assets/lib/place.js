// Where the user is, as in `#/map?link=A->B`, so that Back, reloading and sharing a link work.

import { queryOf } from "./api.js";

export function here() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { view, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

export const href = (view, parameters) => `#/${view}${queryOf(parameters)}`;

/** Changes some parameters of the present view. Null removes one. */
export function go(changes, { replace = false } = {}) {
  const { view, parameters } = here();
  location[replace ? "replace" : "assign"](href(view, { ...parameters, ...changes }));
}

/** Calls `listener(parameters)` now, and whenever they change within the present view. */
export function onPlace(listener, signal) {
  const { view, parameters } = here();
  addEventListener("hashchange", () => here().view === view && listener(here().parameters), { signal });
  listener(parameters);
}
