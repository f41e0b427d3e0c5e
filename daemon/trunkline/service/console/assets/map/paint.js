// Paints one frame. A canvas stays fluid with thousands of links, where SVG does not.

import { paintLabels } from "./labels.js";
import { course } from "./scene.js";

const [PAPER, INK, ACCENT, GLOW] = ["#fff", "#18212e", "#1b5fc1", "#cfe0fa"];
const FADED = 0.2;
/** Links get their full width when they are this many pixels apart. */
const ROOMY = 42;

export function paint(canvas, scene, eye) {
  const [width, height] = [eye.width, eye.height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d", { alpha: false });
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.fillStyle = PAPER;
  pen.fillRect(0, 0, eye.width + 1, eye.height + 1);
  pen.lineJoin = "round";

  const weight = Math.max(0.3, Math.min(1, Math.sqrt((scene.room * eye.scale) / ROOMY)));
  const { marked, pointed } = scene;
  const isClear = (item) => !marked || marked.clear.has(item);
  const radius = 1.5 + 4 * weight;

  pen.globalAlpha = FADED;
  for (const link of scene.layers) if (!isClear(link)) paintLink(pen, eye, link, weight, radius);
  pen.globalAlpha = 1;
  const bold = marked?.clear.size < 100 ? Math.max(weight, 0.8) : weight;
  for (const link of marked?.links ?? []) stroke(pen, link.arrow.map(eye.toScreen), GLOW, 12 * bold + 6);
  for (const path of marked?.paths ?? []) paintPath(pen, eye, path);
  for (const link of scene.layers) {
    if (isClear(link) && !marked?.paths.length) paintLink(pen, eye, link, bold, radius);
  }
  if (pointed?.source) {
    stroke(pen, pointed.arrow.map(eye.toScreen), GLOW, 18);
    paintLink(pen, eye, pointed, 1, radius);
  }

  const nodes = scene.nodes.filter((node) => eye.sees(node, -20));
  for (const node of nodes) {
    const isRinged = node === pointed || marked?.rings.has(node);
    if (isRinged) disc(pen, eye.toScreen(node), radius + 6, GLOW);
    disc(pen, eye.toScreen(node), radius, isRinged ? ACCENT : isClear(node) ? INK : "#b4bcc8");
    if (!isRinged) disc(pen, eye.toScreen(node), radius - 0.6 - 1.2 * weight, PAPER);
  }
  paintLabels(pen, eye, scene, nodes, { radius, weight });
}

function paintLink(pen, eye, link, weight, radius) {
  const { color, dashes } = link.look;
  const [line, width] = [link.arrow.map(eye.toScreen), link.look.width * weight];
  const [[startX, startY], [endX, endY]] = [line[0], line.at(-1)];
  const isOut = (one, other, side) => Math.max(one, other) < -40 || Math.min(one, other) > side + 40;
  if (!link.isBent && (isOut(startX, endX, eye.width) || isOut(startY, endY, eye.height))) return;
  const length = Math.hypot(endX - startX, endY - startY);
  const head = Math.min(1.3 * width + 5 * weight, length / 2);
  const tip = shorten(line, link.reverse ? 0.7 * weight : radius + 1);
  const base = shorten(line, head);
  const [dx, dy] = [tip[0] - base[0], tip[1] - base[1]];
  const spread = (0.7 * width + 2.2 * weight) / (Math.hypot(dx, dy) || 1);
  line.push([base[0] + 0.1 * dx, base[1] + 0.1 * dy]);
  stroke(pen, line, color, width, dashes.map((dash) => dash * Math.max(width, 1.5)));
  pen.beginPath();
  pen.moveTo(tip[0], tip[1]);
  pen.lineTo(base[0] - dy * spread, base[1] + dx * spread);
  pen.lineTo(base[0] + dy * spread, base[1] - dx * spread);
  pen.fillStyle = color;
  pen.fill();
}

/** A path goes the whole way of each link, a little to the right, so that several can be told apart. */
function paintPath(pen, eye, { links, dashed, color = ACCENT, width = 4, lane = 0 }) {
  for (const link of links) {
    const way = course(link, 1).map(eye.toScreen);
    const [dx, dy] = [way.at(-1)[0] - way[0][0], way.at(-1)[1] - way[0][1]];
    const aside = lane / (Math.hypot(dx, dy) || 1);
    const arrow = way.map(([x, y]) => eye.toSheet(x - dy * aside, y + dx * aside));
    paintLink(pen, eye, { arrow, isBent: true, look: { color, width, dashes: dashed ? [2.5, 1.5] : [] } }, 1, 6);
  }
}

/** Cuts some pixels off the line's end, and returns the new end. */
function shorten(line, pixels) {
  for (;;) {
    const [end, before] = [line.pop(), line.at(-1)];
    const piece = Math.hypot(end[0] - before[0], end[1] - before[1]);
    if (piece >= pixels || line.length === 1) {
      const t = Math.min(1, pixels / (piece || 1));
      line.push([end[0] + (before[0] - end[0]) * t, end[1] + (before[1] - end[1]) * t]);
      return line.at(-1);
    }
    pixels -= piece;
  }
}

function stroke(pen, line, color, width, dashes = []) {
  pen.beginPath();
  for (const [x, y] of line) pen.lineTo(x, y);
  pen.strokeStyle = color;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
}

function disc(pen, [x, y], radius, color) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = color;
  pen.fill();
}
