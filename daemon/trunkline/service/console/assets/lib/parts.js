// The plain parts that views are made of.

import { h } from "./dom.js";
import { sentence } from "./format.js";

export const loading = (what) => h("p", { class: "state loading", role: "status" }, `${what}…`);

export const empty = (title, ...advice) => h("div", { class: "state" }, h("strong", {}, title), h("p", {}, advice));

export function failure(error, retry) {
  const again = retry && h("button", { type: "button", onclick: retry }, "Try again");
  return h("div", { class: "notice bad", role: "alert" }, h("span", {}, sentence(error.message)), again);
}

/** A tone is `good`, `warn`, `bad` or `info`, or none for grey. The text must say it too. */
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);

export const notice = (tone, ...content) => h("div", { class: `notice ${tone}` }, content);

export function card(title, ...content) {
  return h("section", { class: "card", "aria-label": title }, h("h2", {}, title), content);
}

export const field = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);

/** Rows of `[label, value]`. Those that are false or null are left out. */
export function facts(rows) {
  const pair = ([label, value]) => [h("dt", {}, label), h("dd", {}, value)];
  return h("dl", { class: "facts" }, rows.filter(Boolean).map(pair));
}

/** Each column is `{title, cell(item), numeric}`. */
export function table(label, columns, items) {
  const align = (column) => column.numeric && "numeric";
  const heading = columns.map((column) => h("th", { scope: "col", class: align(column) }, column.title));
  const row = (item) => h("tr", {}, columns.map((column) => h("td", { class: align(column) }, column.cell(item))));
  const whole = h("table", { "aria-label": label }, h("thead", {}, h("tr", {}, heading)), h("tbody", {}, items.map(row)));
  return h("div", { class: "scrolling" }, whole);
}
