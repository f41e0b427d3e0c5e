// Names and percentages, each only where it covers no other, so that more appear as one zooms in.

import { percent } from "../lib/format.js";
import { along } from "./scene.js";

const FAMILY = 'system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif';
const [HEIGHT, LONGEST, MOST_TRIED, NOTABLE_LINKS] = [14, 26, 600, 4];
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
/** An arrow of fewer pixels has no room for its percentage. */
const SHORTEST_ARROW = 46;

export function paintLabels(pen, eye, { marked, layers }, nodes, { radius, weight }) {
  const [taken, isCrowded] = [[], weight < 0.7];
  const isClear = (item) => !marked || marked.clear.has(item);
  // A name on top of another node would be taken for that node's.
  const covered = nodes.filter((node) => !isCrowded || isClear(node)).slice(0, MOST_TRIED).map((node) => box(...eye.toScreen(node), 2 * radius, 2 * radius));
  const busiest = marked ? [] : layers.slice(-NOTABLE_LINKS);
  const notable = new Set(busiest.flatMap((link) => [link.source, link.target]));
  const keptInSight = isCrowded ? busiest.flatMap((link) => [link.spot, link]) : [];
  covered.push(...keptInSight.map((place) => box(...eye.toScreen(place), 8, 8)));

  /** Takes the box if it is in view and keeps `gap` from the other labels. */
  function take(wanted, gap) {
    const isInView = wanted.left >= 0 && wanted.top >= 0 && wanted.right <= eye.width && wanted.bottom <= eye.height;
    if (!isInView || taken.some((other) => meet(wanted, other, gap))) return false;
    return !covered.some((other) => meet(wanted, other, 0)) && taken.push(wanted);
  }

  Object.assign(pen, { textAlign: "center", textBaseline: "middle", font: `600 ${isCrowded ? 11 : 12}px ${FAMILY}` });
  const rank = (node) => (marked?.rings.has(node) ? 0 : !isClear(node) ? 3 : notable.has(node) ? 1 : 2);
  for (const node of nodes.toSorted((one, other) => rank(one) - rank(other)).slice(0, MOST_TRIED)) {
    if (isCrowded && !isClear(node)) break;
    const [x, y] = eye.toScreen(node);
    const text = (node.label ??= shortened(node.name));
    const width = ((node.widths ??= [])[+isCrowded] ??= pen.measureText(text).width + 4);
    for (const [dx, dy] of (node.sides ??= freestSides(node))) {
      const away = (radius + 2) * (dx && dy ? 0.7 : 1);
      const wanted = box(x + dx * (away + width / 2), y + dy * (away + HEIGHT / 2), width, HEIGHT);
      if (!take(wanted, isCrowded && !marked && !notable.has(node) ? 26 : 1)) continue;
      write(pen, text, wanted, isClear(node) ? "#18212e" : "#7b8696");
      break;
    }
  }

  if (marked?.paths.length) return;
  pen.font = `500 10px ${FAMILY}`;
  const isTold = (link) => (link.isDown || link.utilization != null) && isClear(link);
  const told = isCrowded && !(marked?.clear.size < 100) ? [] : layers.filter(isTold);
  for (const link of told.filter((link) => eye.sees(link.spot)).slice(-MOST_TRIED).reverse()) {
    if (Math.hypot(link.x - link.source.x, link.y - link.source.y) * eye.scale < SHORTEST_ARROW) continue;
    const text = link.isDown ? "down" : percent(link.utilization, 0);
    const wanted = box(...eye.toScreen(along(link, 0.25)), 6 * text.length + 9, HEIGHT);
    if (take(wanted, 2)) write(pen, text, wanted, "#18212e", link.look.color);
  }
}

function write(pen, text, { left, top, right, bottom }, color, border) {
  pen.beginPath();
  pen.roundRect(left, top, right - left, bottom - top, border ? 7 : 3);
  pen.fillStyle = border ? "#fff" : "#ffffffd8";
  pen.fill();
  if (border) {
    Object.assign(pen, { strokeStyle: border, lineWidth: 1 }).setLineDash([]);
    pen.stroke();
  }
  pen.fillStyle = color;
  pen.fillText(text, (left + right) / 2, (top + bottom) / 2 + 0.5);
}

/** First those that are furthest from the node's links. */
function freestSides(node) {
  const crowding = ([dx, dy]) => {
    const bearing = Math.atan2(dy * (dx ? 0.5 : 1), dx);
    const nearness = node.touching.slice(0, 64).map(({ x, y }) => Math.cos(Math.atan2(y - node.y, x - node.x) - bearing));
    return Math.max(0.3, ...nearness) + (dx ? 0 : 0.2);
  };
  return SIDES.toSorted((one, other) => crowding(one) - crowding(other));
}

function shortened(name) {
  const letters = [...name];
  // Routers' names often differ only at their ends.
  return letters.length > LONGEST ? [...letters.slice(0, 16), "…", ...letters.slice(-8)].join("") : name;
}

function box(x, y, width, height) {
  return { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
}

function meet(one, other, gap) {
  const across = one.left < other.right + gap && other.left < one.right + gap;
  return across && one.top < other.bottom + gap && other.top < one.bottom + gap;
}
