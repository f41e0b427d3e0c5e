// Mouse and touch on the drawing: hover, pick, drag, wheel and pinch.

const CLICK_SLACK = 4;
const REACH = { mouse: 8, other: 16 };

export function followPointer(canvas, scene, eye, { point, pick }) {
  const held = new Map();
  let travelled = 0;

  const placeOf = (event) => ({ x: event.offsetX, y: event.offsetY });
  const under = (event) =>
    scene.at(eye.toSheet(event.offsetX, event.offsetY), (REACH[event.pointerType] ?? REACH.other) / eye.scale);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    travelled = held.size ? Infinity : 0;
    held.set(event.pointerId, placeOf(event));
    canvas.setPointerCapture(event.pointerId);
  });

  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [held.get(event.pointerId), placeOf(event)];
    if (!before) return point(under(event));
    held.set(event.pointerId, now);
    travelled += Math.hypot(now.x - before.x, now.y - before.y);
    if (travelled <= CLICK_SLACK) return;
    point(null);
    const other = [...held.values()].find((place) => place !== now);
    if (!other) return eye.pan(now.x - before.x, now.y - before.y);
    const gap = (place) => Math.hypot(place.x - other.x, place.y - other.y) || 1;
    eye.zoom(gap(now) / gap(before), other.x, other.y);
  });

  canvas.addEventListener("pointerup", (event) => {
    if (held.delete(event.pointerId) && travelled <= CLICK_SLACK) pick(under(event));
  });
  canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => point(null));

  function onWheel(event) {
    event.preventDefault();
    // A touchpad's pinch comes as small steps with the control key, and some mice count in lines.
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    eye.zoom(Math.exp(-Math.max(-300, Math.min(pixels, 300)) / 400), event.offsetX, event.offsetY);
  }
  canvas.addEventListener("wheel", onWheel, { passive: false });
}
