// The Policies view: its tabs, the choice of a store, and links to a rule.

import { toast } from "../lib/actions.js";
import { fill, h } from "../lib/dom.js";
import { failure, loading } from "../lib/parts.js";
import { here, href, onPlace } from "../lib/place.js";
import { Desk } from "./desk.js";
import { draftOf, keeping, saveSoon } from "./drafts.js";
import { editing } from "./editing.js";
import { history as revisions } from "./history.js";
import { movedLine } from "./lines.js";
import { storeNotices } from "./notices.js";
import { ruleInForce, rulesInForce } from "./outcomes.js";
import { preview } from "./preview.js";
import { progress } from "./progress.js";

const TABS = new Map([[undefined, "Editor"], ["preview", "Preview"], ["rules", "Rules in force"], ["history", "History"]]);
const NO_ROOM = "The draft is too large for the browser to keep, so a reload would lose it.";

keeping.addEventListener("failure", () => toast(NO_ROOM, "bad"), { once: true });

export function view(signal) {
  const desk = new Desk(signal);
  const [top, notices] = [h("div", { class: "policies-top" }), h("div", { class: "stack" })];
  const [pane, applied] = [h("div", { class: "policies-pane" }), progress(signal)];
  const element = h("div", { class: "policies" }, top, applied.element, notices, pane);
  let editor, shown, visit, noticed;

  const tab = () => (TABS.has(here().parameters.tab) ? here().parameters.tab : undefined);
  const isEditing = () => tab() === undefined || tab() === "preview";

  function follow() {
    const { store, rule } = here().parameters;
    const place = desk.stores && rule !== undefined ? placeOf(rule, desk.stores) : null;
    const hadFocus = element.contains(document.activeElement);
    desk.chosen = place?.store ?? store ?? null;
    fill(top, tabs(desk, tab()), desk.stores && tab() !== "rules" && storeChoice(desk, tab()));
    showNotices();
    const wanted = JSON.stringify([tab(), rule, tab() !== "rules" && (desk.stores ? desk.store.location : desk.error?.message)]);
    if (wanted !== shown) show(wanted, rule, place);
    else if (editor && !tab()) editor.enter();
    const focused = document.activeElement;
    // Buttons such as Preview and Apply go with their tab, and would drop the keyboard's place.
    if (hadFocus && !(element.contains(focused) && focused.checkVisibility())) top.querySelector("[aria-current]").focus();
  }

  function show(wanted, rule, place) {
    visit?.abort();
    [shown, visit] = [wanted, new AbortController()];
    const stay = AbortSignal.any([signal, visit.signal]);
    if (editor) editor.element.hidden = tab() !== undefined;
    if (tab() === "rules") return fill(pane, rulesInForce(stay));
    if (!desk.stores) return fill(pane, desk.error ? failure(desk.error, retry) : loading("Reading the stored rules"));
    if (tab() === "history") return fill(pane, revisions(desk, stay));
    if (tab() === "preview") return fill(pane, preview(desk, { reveal, onApplied }, stay));
    fill(pane, rule !== undefined && ruleInForce(rule, Boolean(place), stay));
    // The editor stays in the page, or it would lose its scroll position and what can be undone.
    if (!editor) element.append((editor = editing(desk, reveal, signal)).element);
    editor.enter();
    if (!place) return;
    const change = desk.changes.find(({ name }) => name === place.file);
    editor.goTo({ ...place, line: change ? movedLine(place.text, change.text, place.line) : place.line });
  }

  function showNotices() {
    const isWanted = desk.stores && isEditing();
    const { store, overtaken, clashes, changes } = isWanted ? desk : {};
    const state = [store, overtaken, clashes?.length, store?.unreadable.length && changes.length];
    if (state.some((part, place) => part !== noticed?.[place])) fill(notices, isWanted && storeNotices(desk));
    noticed = state;
  }

  function retry() {
    desk.read();
    follow();
  }

  function reveal({ store, file, line, column }) {
    location.assign(href("policies", { store: desk.stores.length > 1 ? store : null, file }));
    follow();
    editor.goTo({ file, line, column });
  }

  async function onApplied(answer, { store, files }) {
    // What was typed while the change was under way stays, as a draft on top of it.
    const draft = draftOf(store);
    for (const [name, text] of Object.entries(files)) {
      if (draft.files.get(name)?.text === text) draft.files.delete(name);
      else if (draft.files.has(name)) draft.files.get(name).base = text;
    }
    [draft.message, desk.overtaken] = ["", null];
    saveSoon();
    if (signal.aborted) return toast(`The policy is stored as revision ${answer.revision.number}.`);
    applied.follow(answer);
    await desk.read();
    if (tab() === "preview" && !signal.aborted) location.replace(href("policies", { ...here().parameters, tab: null }));
  }

  function changed() {
    if (tab() === "preview") shown = null;
    follow();
  }

  desk.on("stores", changed);
  desk.on("draft", () => (tab() === "preview" ? changed() : showNotices()));
  desk.on("draft", () => applied.follow(null));
  desk.on("answer", () => desk.stores || follow());
  desk.read();
  onPlace(follow, signal);
  return element;
}

function placeOf(rule, stores) {
  for (const { location, files } of stores) {
    const file = files.find(({ rule_lines }) => Object.hasOwn(rule_lines, rule));
    if (file) return { store: location, file: file.name, text: file.text, line: file.rule_lines[rule] };
  }
  return null;
}

function tabs(desk, current) {
  const link = ([tab, title]) =>
    h("a", { href: href("policies", { tab, store: desk.chosen }), "aria-current": tab === current && "true" }, title);
  return h("nav", { "aria-label": "Policies" }, [...TABS].map(link));
}

function storeChoice({ stores, store }, tab) {
  if (stores.length === 1) return h("span", { class: "muted" }, store.location && `Stored in ${store.location}`);
  function option({ location }) {
    const selected = location === store.location;
    return h("option", { value: location, selected }, location, !selected && draftOf(location).files.size > 0 && " (has a draft)");
  }
  const onchange = ({ target }) => location.assign(href("policies", { tab, store: target.value }));
  return h("label", { class: "row muted" }, "Store", h("select", { onchange, "data-key": "store" }, stores.map(option)));
}
