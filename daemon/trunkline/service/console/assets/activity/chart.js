// Steps of bandwidth through a day, as a chart or as text. The mark for now stands at `--now`.

import { h, svg } from "../lib/dom.js";
import { bandwidth } from "../lib/format.js";

const spans = (steps, day) => steps.map((step, index) => ({ ...step, end: steps[index + 1]?.time ?? day.until }));
const hours = ({ time, end }, day) => `${day.clock(time)}–${day.clock(end)}`;
const at = (share) => `${100 * share}%`;

export const peakOf = (steps) => Math.max(...steps.map(({ bandwidth_mbps }) => bandwidth_mbps));

export function peakSentence(steps, day) {
  const peak = peakOf(steps);
  if (!peak) return "Nothing is booked on this day.";
  const first = spans(steps, day).find(({ bandwidth_mbps }) => bandwidth_mbps === peak);
  return `The peak is ${bandwidth(peak)}, during ${hours(first, day)}.`;
}

export function stepList(steps, day, label) {
  const row = (span) => h("li", {}, h("span", {}, hours(span, day)), " ", h("span", {}, bandwidth(span.bandwidth_mbps)));
  return h("ol", { class: "activity-steps", "aria-label": label }, spans(steps, day).map(row));
}

/** `top` is the bandwidth at the upper edge. */
export function plot(steps, day, label, top = peakOf(steps) || 1) {
  const all = spans(steps, day);
  const line = all.map(({ end, bandwidth_mbps }) => `V${1 - bandwidth_mbps / top}H${day.share(end)}`).join("");
  const grid = day.ticks(3).map((tick) => `M${day.share(tick)} 0V1`).join("");

  function onpointermove({ clientX }) {
    const { left, width } = element.getBoundingClientRect();
    const span = all.findLast(({ time }) => day.share(time) <= (clientX - left) / width) ?? all[0];
    element.title = `${hours(span, day)}: ${bandwidth(span.bandwidth_mbps)}`;
  }

  const drawing = svg(
    "svg",
    { viewBox: "0 0 1 1", preserveAspectRatio: "none" },
    svg("path", { class: "activity-grid", d: grid }),
    svg("path", { class: "activity-area", d: `M0 1${line}V1Z` }),
    svg("path", { class: "activity-line", d: `M0 ${1 - all[0].bandwidth_mbps / top}${line}` }),
  );
  const about = { role: "img", "aria-label": `${label}. ${peakSentence(steps, day)}` };
  const element = h("div", { class: "activity-plot", ...about, onpointermove }, drawing, h("i", { class: "activity-now" }));
  return element;
}

export function timeAxis(day, every) {
  const label = (tick) => h("span", { style: { left: at(day.share(tick)) } }, day.clock(tick, { zoned: false }));
  return h("div", { class: "activity-hours", "aria-hidden": "true" }, day.ticks(every).map(label));
}

function roundLevels(peak) {
  const power = 10 ** Math.floor(Math.log10(peak / 4));
  const gap = [1, 2, 2.5, 5, 10].map((factor) => factor * power).find((one) => 4 * one >= peak);
  return Array.from({ length: Math.ceil(peak / gap) + 1 }, (_, index) => index * gap);
}

/** A plot with both axes. */
export function chart(steps, day, label) {
  const levels = roundLevels(peakOf(steps) || 1);
  const top = levels.at(-1);
  const level = (mbps) => h("span", { style: { bottom: at(mbps / top) } }, h("span", {}, mbps ? bandwidth(mbps) : "0"));
  const scale = h("div", { class: "activity-levels", "aria-hidden": "true" }, levels.map(level));
  return h("div", { class: "activity-chart" }, scale, plot(steps, day, label, top), timeAxis(day, 3));
}
