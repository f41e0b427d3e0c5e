// Who changed a store, when and how, and going back to a revision.

import { ask } from "../lib/actions.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { time } from "../lib/format.js";
import { card, empty, notice } from "../lib/parts.js";
import { go, here, href, onPlace } from "../lib/place.js";
import { pagedTable, region } from "../lib/region.js";
import { rights } from "./file-list.js";
import { changesBetween, textDifference } from "./text-difference.js";

const NONE = "The first change that is applied starts it. Edits by other tools are recorded at the next one.";

export function history(desk, signal) {
  const store = desk.store.location;
  const details = h("div", { class: "policies-column" });
  let [shown, newest, visit] = [];

  async function load(page, loading) {
    const answer = await get("policies/history", { store, ...page }, loading).catch((error) => {
      // A store that is yet to be made has no history.
      if (error.status !== 422 || desk.store.files.length || desk.store.error) throw error;
      return { items: [], total: 0 };
    });
    if (!page.offset) newest = answer.items[0]?.number;
    return answer;
  }

  function link({ number }) {
    const place = href("policies", { ...here().parameters, revision: number });
    return h("a", { href: place, "data-revision": number, "aria-label": `Revision ${number}` }, number);
  }

  const columns = [
    { title: "Revision", cell: link },
    { title: "When", cell: ({ when }) => time(when) },
    { title: "Who", cell: ({ who }) => who },
    { title: "What", cell: ({ what }) => what },
  ];
  const none = () => empty("There is no history yet", NONE);
  const table = pagedTable({ what: "the history", label: "Revisions", load, columns, none, signal });

  function follow() {
    const number = Number(here().parameters.revision) || newest;
    for (const one of table.element.querySelectorAll("[data-revision]")) {
      one.ariaCurrent = Number(one.dataset.revision) === number ? "true" : null;
    }
    if (number === shown || signal.aborted) return;
    visit?.abort();
    [shown, visit] = [number, new AbortController()];
    fill(details, number && revision(desk, number, AbortSignal.any([signal, visit.signal])));
  }

  new MutationObserver(follow).observe(table.element, { childList: true });
  onPlace(follow, signal);
  desk.on("stores", table.update, signal);
  return h("div", { class: "policies-history" }, card("History", table.element), details);
}

function revision(desk, number, signal) {
  const filesAt = async (at, loading) =>
    at ? (await get(`policies/history/${at}`, { store: desk.store.location }, loading)).files : [];

  async function load(loading) {
    const earlier = (error) => ([404, 422].includes(error.status) ? null : Promise.reject(error));
    const [files, before] = await Promise.all([filesAt(number, loading), filesAt(number - 1, loading).catch(earlier)]);
    return { files, before };
  }

  async function restore(files) {
    const loss = h("p", {}, `Your changes will be lost, and the draft will hold revision ${number}.`);
    if (desk.changes.length && !(await ask("Replace your draft?", loss, "Replace"))) return;
    desk.replaceAll(changesBetween(desk.store.files, files), `roll back to revision ${number}`);
    go({ tab: "preview", revision: null });
  }

  function show({ files, before }) {
    const { files: stored, unreadable } = desk.store;
    const isStored = !unreadable.length && changesBetween(stored, files).every(({ base, text }) => base === text);
    const button = h("button", { type: "button", onclick: () => restore(files), ...rights() }, "Restore…");
    const advice = isStored ? "The store holds this now." : "Restoring shows a preview first, and makes a new revision.";
    return [
      h("div", { class: "row policies-spread" }, h("span", { class: "muted" }, advice), !isStored && button),
      !before && notice("info", "The revision before it cannot be read, so all of its text is shown."),
      textDifference(changesBetween(before ?? [], files)),
    ];
  }

  const content = region({ what: "the revision", load, show, signal });
  desk.on("stores", content.reload, signal);
  return card(`Revision ${number}`, content.element);
}
