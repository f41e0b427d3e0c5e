// The keyboard on the drawing. N and L alone reach every node and link, however they lie.

import { nearest } from "./scene.js";

export const KEYS = "Arrows or N: node. L: its links. Enter: select. Shift and arrows: pan. + − 0: zoom.";

const ARROWS = new Map([["ArrowLeft", [-1, 0]], ["ArrowRight", [1, 0]], ["ArrowUp", [0, -1]], ["ArrowDown", [0, 1]]]);
const STEP = 80;

export function followKeys(canvas, scene, eye, { point, pick }) {
  let byName;

  function visit(item) {
    if (!item) return;
    eye.reveal([item.spot]);
    point(item, { aloud: true });
  }

  function after(items, item, step) {
    const at = items.indexOf(item);
    return items.at(at < 0 ? Math.min(step, 0) : (at + step) % items.length);
  }

  function start() {
    const centre = scene.marked?.links[0]?.source ?? [...(scene.marked?.rings ?? [])][0] ?? eye.view();
    return nearest(scene.nodes, Infinity, ({ x, y }) => Math.hypot(x - centre.x, y - centre.y));
  }

  /** The nearest node that way, where being off to a side counts more. */
  function towards(node, [dx, dy]) {
    return nearest(scene.nodes, Number.MAX_VALUE, (other) => {
      const [x, y] = [other.x - node.x, other.y - node.y];
      return x * dx + y * dy > 0 ? x * dx + y * dy + 2 * Math.abs(x * dy - y * dx) : Infinity;
    });
  }

  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [item, arrow, step] = [scene.pointed, ARROWS.get(event.key), event.shiftKey ? -1 : 1];
    const [node, key] = [item?.source ?? item, event.key.toLowerCase()];
    byName ??= scene.nodes.toSorted((one, other) => one.name.localeCompare(other.name));
    if (arrow && event.shiftKey) eye.pan(-STEP * arrow[0], -STEP * arrow[1]);
    else if (arrow) visit(node ? towards(node, arrow) : start());
    else if (key === "n") visit(after(byName, node, step));
    else if (key === "l") visit(after((node ?? start()).leaving, item, step));
    else if (key === "enter" || key === " ") item && pick(item);
    else if (key === "escape") pick(null);
    else if (key === "+" || key === "=") eye.zoom(1.6);
    else if (key === "-") eye.zoom(1 / 1.6);
    else if (key === "0") eye.fit();
    else return;
    event.preventDefault();
  });
  canvas.addEventListener("blur", () => point(null));
}
