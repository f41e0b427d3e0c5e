// Shows how files differ, with a few lines around each change.

import { fill, h } from "../lib/dom.js";
import { count, number } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { hunksBetween, linesOf } from "./lines.js";

const AROUND = 3;
/** Few at first, so that a long change does not bury what it does to the plan. */
const FIRST_ROWS = 24;
const MORE_ROWS = 400;
const SIGNS = { added: "+", removed: "−", same: "" };

/** Each change is `{name, base, text}`, with null on the side that lacks the file. */
export function textDifference(changes) {
  const changed = changes.filter(({ base, text }) => base !== text);
  return changed.length ? changed.map(ofFile) : h("p", { class: "muted" }, "No text differs.");
}

/** The changes from one list of `{name, text}` to another. */
export function changesBetween(before, after) {
  const [old, now] = [before, after].map((files) => new Map(files.map(({ name, text }) => [name, text])));
  const names = [...new Set([...old.keys(), ...now.keys()])].sort();
  return names.map((name) => ({ name, base: old.get(name) ?? null, text: now.get(name) ?? null }));
}

function ofFile({ name, base, text }) {
  const rows = rowsOf(linesOf(base), linesOf(text));
  const total = (kind) => number(rows.filter((row) => row.kind === kind).length);
  const [body, rest] = [h("tbody"), h("div", { class: "row" })];

  function showMore() {
    const shown = body.children.length;
    body.append(...rows.slice(shown, shown ? shown + MORE_ROWS : FIRST_ROWS).map(line));
    const left = rows.length - body.children.length;
    const more = h("button", { type: "button", onclick: showMore }, "Show more");
    fill(rest, left > 0 && [more, h("span", { class: "muted" }, `${count(left, "line")} to go`)]);
  }

  showMore();
  const state = base === null ? badge("new", "good") : text === null && badge("deleted", "bad");
  const totals = h("span", { class: "muted" }, `${total("added")} added, ${total("removed")} removed`);
  return h(
    "div",
    { class: "policies-difference" },
    h("div", { class: "row" }, h("h3", {}, name), state, totals),
    h("table", { "aria-label": `Changes in ${name}` }, body),
    rest,
  );
}

function rowsOf(old, now) {
  const rows = [];
  let [next, shift] = [0, 0];
  const same = (from, to) => {
    for (let x = from; x < to; x++) rows.push({ kind: "same", was: x + 1, is: x + 1 + shift, text: old[x] });
  };
  for (const { from, to, lines } of hunksBetween(old, now)) {
    const end = rows.length ? Math.min(next + AROUND, from) : 0;
    same(next, end);
    if (rows.length && from - AROUND > end) rows.push({ kind: "gap", text: "⋯" });
    same(Math.max(end, from - AROUND), from);
    for (let x = from; x < to; x++) rows.push({ kind: "removed", was: x + 1, text: old[x] });
    lines.forEach((text, x) => rows.push({ kind: "added", is: from + shift + x + 1, text }));
    [next, shift] = [to, shift + lines.length - (to - from)];
  }
  if (rows.length) same(next, Math.min(next + AROUND, old.length));
  return rows;
}

function line({ kind, was, is, text }) {
  const sign = SIGNS[kind] && h("span", { role: "img", "aria-label": kind }, SIGNS[kind]);
  return h("tr", { class: kind }, [was, is, sign, text].map((cell) => h("td", {}, cell)));
}
