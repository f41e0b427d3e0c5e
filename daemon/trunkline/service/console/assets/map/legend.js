// The daemon's colour scale: which look a link gets, and the key to it.

import { h, svg } from "../lib/dom.js";

export function lookOf(scale, utilization, isDown = false) {
  if (isDown) return scale.down;
  if (utilization == null) return scale.unknown;
  const rounded = Number(utilization.toFixed(4));
  return scale.bands.find((band) => band.up_to == null || rounded <= band.up_to);
}

export function swatch({ color, width, dashes }, length = 26) {
  const stroke = { stroke: color, "stroke-width": width, "stroke-dasharray": dashes.map((x) => x * width).join(" ") };
  const line = svg("line", { x1: 0, x2: length, y1: 5, y2: 5, ...stroke });
  return svg("svg", { class: "map-swatch", width: length, height: 10, "aria-hidden": "true" }, line);
}

export function legend({ bands, down, unknown }) {
  const entries = [...bands, down, unknown].map((look) => h("li", {}, swatch(look), look.label));
  return h("ul", { class: "map-legend", "aria-label": "Colours of utilization" }, entries);
}
