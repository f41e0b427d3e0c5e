// A link's measured and planned utilization over time.

import { h, svg } from "../lib/dom.js";
import { duration, percent, time } from "../lib/format.js";
import { swatch } from "./legend.js";
import { none } from "./pieces.js";

const [WIDTH, HEIGHT, LEFT, TOP, BOTTOM] = [368, 128, 38, 8, 108];
const MEASURED = { color: "#1b5fc1", width: 2, dashes: [] };
const PLANNED = { color: "#566274", width: 1.5, dashes: [3, 2] };

export function historyChart({ step_s: step, items }, capacity) {
  if (!items.length || !capacity) return none("There is no history yet.");
  const [first, last] = [Date.parse(items[0].time), Date.parse(items.at(-1).time) + 1000 * step];
  const known = (key) => items.map((item) => item[key]).filter((mbps) => mbps != null);
  const peak = (key) => Math.max(...known(key)) / capacity;
  const top = Math.max(1, Math.ceil(2 * Math.max(peak("load_mbps"), peak("measured_mbps")) - 1e-4) / 2);
  const x = (instant) => (LEFT + ((WIDTH - LEFT) * (instant - first)) / (last - first)).toFixed(1);
  const y = (share) => (BOTTOM - ((BOTTOM - TOP) * share) / top).toFixed(1);

  /** A level for each step. The line breaks where a figure is missing. */
  function line(key, { color, width, dashes }) {
    let end;
    const levels = items.filter((item) => item[key] != null).map((item) => {
      const start = Date.parse(item.time);
      const move = start === end ? "L" : "M";
      end = start + 1000 * step;
      return `${move}${x(start)} ${y(item[key] / capacity)}H${x(end)}`;
    });
    const pen = { stroke: color, "stroke-width": width, "stroke-dasharray": dashes.map((dash) => dash * width).join(" ") };
    return svg("path", { d: levels.join(""), ...pen });
  }

  const rule = (share) => [
    svg("line", { x1: LEFT, x2: WIDTH, y1: y(share), y2: y(share) }),
    svg("text", { x: LEFT - 6, y: y(share), dy: 4, "text-anchor": "end" }, percent(share, 0)),
  ];
  const clock = (instant, anchor) =>
    svg("text", { x: x(instant), y: HEIGHT - 4, "text-anchor": anchor }, time(instant, { seconds: last - first < 600_000 }));
  const words = (name, key) => (known(key).length ? `${name}, peak ${percent(peak(key))}` : `${name}: no readings`);
  const [measured, planned] = [words("Measured", "measured_mbps"), words("Planned", "load_mbps")];
  const label = `Utilization over the last ${duration((last - first) / 1000)}. ${measured}. ${planned}.`;
  return [
    svg(
      "svg",
      { class: "map-chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
      (top > 1 ? [0, 1, top] : [0, 0.5, 1]).map(rule),
      [clock(first, "start"), clock(last, "end")],
      [line("load_mbps", PLANNED), line("measured_mbps", MEASURED)],
    ),
    h("div", { class: "map-key", "aria-hidden": "true" }, h("span", {}, swatch(MEASURED, 18), measured), h("span", {}, swatch(PLANNED, 18), planned)),
  ];
}
