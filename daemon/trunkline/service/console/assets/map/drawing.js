// The network, without any panel. Its styles are in map/drawing.css, which every page has.
//
//   const map = drawing(await get("map"), { signal, label, onPick, onView, legend });
//   map.element                      fills its parent, which needs a height
//   map.show({ utilization, down })  `utilization(id, at)` is a share, or null if unknown; `down` has ids.
//                                    `GET map/loads` gives both, in lists that `at` indexes
//   map.highlight({ links, nodes, paths })  ids, names, and `{links, dashed}`; the rest fades. `{}` ends it
//   map.reveal({ links, nodes })     moves the view if they are out of it, or too small to see
//   map.setView(view)                takes what another drawing's `onView` gave, to keep two in step
//
// `onPick` gets `{link: id}`, `{node: name}`, or `{}` for the background.
// With `legend: false`, put `legend(answer.scale)` from legend.js where it suits.

import { fill, h } from "../lib/dom.js";
import { bandwidth, count, percent } from "../lib/format.js";
import { camera } from "./camera.js";
import { followKeys, KEYS } from "./keys.js";
import { legend as legendOf, lookOf } from "./legend.js";
import { paint } from "./paint.js";
import { followPointer } from "./pointer.js";
import { sceneOf } from "./scene.js";

export function drawing(answer, { signal, label = "Network map", onPick, onView, legend = true }) {
  const scene = sceneOf(answer);
  const canvas = h("canvas", { tabindex: 0, role: "application", "aria-label": label, "aria-description": KEYS });
  const tip = h("div", { class: "map-tip", hidden: true });
  const voice = h("div", { class: "unseen", "aria-live": "polite" });
  const eye = camera(answer, (byUser) => {
    if (byUser) onView?.(eye.view());
    redraw();
  });
  let frame, wanted;

  function redraw() {
    frame ??= requestAnimationFrame(draw);
  }

  function draw() {
    frame = null;
    if (!eye.width || !eye.height) return;
    paint(canvas, scene, eye);
    if (!scene.pointed) return;
    const [x, y] = eye.toScreen(scene.pointed.spot);
    const left = Math.max(4, Math.min(x + 14, eye.width - tip.offsetWidth - 4));
    const top = y + tip.offsetHeight + 20 > eye.height ? y - tip.offsetHeight - 14 : y + 14;
    tip.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
  }

  function point(item, { aloud = false } = {}) {
    if (item === scene.pointed) return;
    scene.pointed = item;
    if (aloud && item) fill(voice, describe(item).join(". "));
    showTip();
  }

  function showTip() {
    tip.hidden = !scene.pointed;
    canvas.classList.toggle("pointing", Boolean(scene.pointed && onPick));
    if (scene.pointed) fill(tip, describe(scene.pointed).map((line) => h("div", {}, line)));
    redraw();
  }

  function show({ utilization, down = [] }) {
    const isDown = new Set(down);
    scene.links.forEach((link, at) => {
      link.isDown = isDown.has(link.id);
      link.utilization = utilization(link.id, at);
      link.look = lookOf(answer.scale, link.utilization, link.isDown);
    });
    scene.sort();
    showTip();
  }

  function highlight(what) {
    scene.mark(what);
    redraw();
  }

  function reveal(what) {
    wanted = eye.width ? null : what;
    if (!wanted) eye.reveal(scene.placesOf(what));
  }

  const pick = (item) => onPick?.(!item ? {} : item.source ? { link: item.id } : { node: item.name });
  followPointer(canvas, scene, eye, { point, pick });
  followKeys(canvas, scene, eye, { point, pick });

  const button = (text, name, onclick) => h("button", { type: "button", "aria-label": name, title: name, onclick }, text);
  const zoom = [button("+", "Zoom in", () => eye.zoom(1.6)), button("−", "Zoom out", () => eye.zoom(1 / 1.6))];
  const controls = h("div", { class: "map-zoom" }, zoom, button("Fit", "Fit the network", eye.fit));
  const sheet = h("div", { class: "map-sheet" }, canvas, h("p", { class: "map-keys" }, KEYS), controls, tip, voice);
  const sizes = new ResizeObserver(() => {
    eye.resize(sheet.clientWidth, sheet.clientHeight);
    if (wanted) reveal(wanted);
    draw();
  });
  sizes.observe(sheet);
  signal.addEventListener("abort", () => sizes.disconnect());
  const element = h("div", { class: "map-drawing" }, sheet, legend && legendOf(answer.scale));
  return { element, show, highlight, reveal, setView: eye.setView };
}

function describe(item) {
  if (!item.source) return [item.name, count(item.leaving.length, "outgoing link")];
  const state = (link) =>
    link.isDown ? "down" : link.utilization == null ? "no reading" : percent(link.utilization);
  const back = item.reverse ? `Other direction: ${state(item.reverse)}` : "One way only";
  return [item.title, `Utilization: ${state(item)}`, `Capacity: ${bandwidth(item.capacity_mbps)}`, back];
}
