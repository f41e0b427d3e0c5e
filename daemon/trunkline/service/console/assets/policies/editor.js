// A plain textarea with invisible text. Behind it, the lines in view are painted in colour.

import { h } from "../lib/dom.js";
import { tokensOf } from "./language.js";

const LINE_PX = 20;
const SPARE_LINES = 20;
const LONGEST_COLOURED = 2000;

export function editor(onEdit, signal) {
  const area = h("textarea", { wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  const [paint, numbers] = [h("div", { class: "policies-paint" }), h("div", { class: "policies-numbers" })];
  const element = h(
    "div",
    { class: "policies-editor", style: { "--line-height": `${LINE_PX}px` } },
    h("div", { class: "policies-gutter", "aria-hidden": "true" }, numbers),
    h("div", { class: "policies-sheet" }, h("div", { "aria-hidden": "true" }, paint), area),
  );
  const positions = new Map();
  let [shown, text, lines, marks, pointedAt] = [null, "", [""], new Map(), null];

  function draw() {
    const first = Math.max(0, Math.floor(area.scrollTop / LINE_PX) - SPARE_LINES);
    const inView = lines.slice(first, first + Math.ceil(area.clientHeight / LINE_PX) + 2 * SPARE_LINES);
    const rows = inView.map((line, place) => {
      const row = first + place + 1;
      // A mark goes as soon as its line reads otherwise.
      const own = (marks.get(row) ?? []).filter((mark) => mark.source === line);
      const painted = h("div", { class: row === pointedAt && "pointed" }, pieces(line, own));
      return [painted, h("div", { class: own[0]?.severity }, row)];
    });
    paint.replaceChildren(...rows.map(([painted]) => painted));
    numbers.replaceChildren(...rows.map(([, number]) => number));
    const top = first * LINE_PX - area.scrollTop;
    paint.style.translate = `${-area.scrollLeft}px ${top}px`;
    numbers.style.translate = `0 ${top}px`;
    element.style.setProperty("--digits", Math.max(3, String(lines.length).length));
  }

  function take() {
    [text, pointedAt] = [area.value, null];
    lines = text.split("\n");
    draw();
  }

  /** `key` tells files apart, so that each comes back at its caret. */
  function show(key, label, newText, readOnly) {
    Object.assign(area, { ariaLabel: label, readOnly });
    if (key === shown && newText === text) return;
    positions.set(shown, [area.selectionStart, area.scrollTop, area.scrollLeft]);
    const [caret, top, left] = positions.get(key) ?? [0, 0, 0];
    [shown, area.value] = [key, newText];
    area.setSelectionRange(caret, caret);
    area.scrollTo(left, top);
    take();
  }

  /** Each diagnostic needs the `source` of its line, as it was checked. */
  function mark(diagnostics) {
    marks = Map.groupBy(diagnostics, ({ line }) => line);
    area.ariaInvalid = diagnostics.some(({ severity }) => severity === "error") ? "true" : null;
    draw();
  }

  function goTo(line, column = 1) {
    pointedAt = Math.min(line, lines.length);
    const within = offsetOf(lines[pointedAt - 1], column);
    const caret = lines.slice(0, pointedAt - 1).reduce((sum, { length }) => sum + length + 1, within);
    area.setSelectionRange(caret, caret);
    area.focus();
    const characterPx = numbers.clientWidth / (Number(element.style.getPropertyValue("--digits")) + 3);
    area.scrollTo(within * characterPx - 0.7 * area.clientWidth, pointedAt * LINE_PX - area.clientHeight / 2);
    draw();
  }

  area.addEventListener("scroll", draw);
  area.addEventListener("input", () => {
    take();
    onEdit(text);
  });
  const sizes = new ResizeObserver(draw);
  sizes.observe(area);
  signal.addEventListener("abort", () => sizes.disconnect());
  return { element, show, mark, goTo };
}

/** Columns count characters, and strings count UTF-16 units. */
const offsetOf = (line, column) => [...line].slice(0, column - 1).join("").length;

function pieces(line, marks) {
  const tokens = tokensOf(line.slice(0, LONGEST_COLOURED));
  const code = tokens.filter(({ kind }) => kind !== "comment");
  for (const { column, severity } of marks) {
    const offset = offsetOf(line, column);
    const token = code.find(({ start, text }) => start + text.length > offset) ?? code.at(-1);
    if (token) token.severity ??= severity;
  }
  let end = 0;
  const spans = tokens.map(({ text, start, kind, severity = "" }) => {
    const space = line.slice(end, start);
    end = start + text.length;
    return [space, h("span", { class: `${kind} ${severity}` }, text)];
  });
  return [spans, line.slice(end)];
}
