// Which part of the sheet is in view. A view is its centre and its zoom, where 1 fits the network.

const [LEAST_ZOOM, MOST_ZOOM] = [0.6, 200];
const MARGIN = 44;
const TOO_SMALL = 50;

const within = (value, least, most) => Math.max(least, Math.min(value, most));

/** Calls `changed(byUser)` after each move. */
export function camera(sheet, changed) {
  const whole = { x: sheet.width / 2, y: sheet.height / 2, zoom: 1 };
  let [view, fitting] = [whole, 1];

  function move({ x, y, zoom }, byUser = true) {
    view = { x: within(x, 0, sheet.width), y: within(y, 0, sheet.height), zoom: within(zoom, LEAST_ZOOM, MOST_ZOOM) };
    eye.scale = fitting * view.zoom;
    [eye.left, eye.top] = [eye.width / 2 - view.x * eye.scale, eye.height / 2 - view.y * eye.scale];
    changed(byUser);
  }

  function scaleFor(width, height) {
    const room = (side) => Math.max(side - 2 * Math.min(MARGIN, side / 10), 1);
    return Math.min(room(eye.width) / (width || 1), room(eye.height) / (height || 1));
  }

  const eye = {
    width: 0,
    height: 0,
    view: () => view,
    setView: (other) => move(other, false),
    fit: () => move(whole),
    toScreen: ({ x, y }) => [eye.left + x * eye.scale, eye.top + y * eye.scale],
    toSheet: (x, y) => ({ x: (x - eye.left) / eye.scale, y: (y - eye.top) / eye.scale }),
    pan: (dx, dy) => move({ ...view, x: view.x - dx / eye.scale, y: view.y - dy / eye.scale }),

    sees(place, margin = 12) {
      const [x, y] = eye.toScreen(place);
      return x >= margin && y >= margin && x <= eye.width - margin && y <= eye.height - margin;
    },

    resize(width, height) {
      Object.assign(eye, { width, height });
      fitting = scaleFor(sheet.width, sheet.height);
      move(view, false);
    },

    /** What is under the point of the screen stays there. */
    zoom(factor, x = eye.width / 2, y = eye.height / 2) {
      const [zoom, fixed] = [within(view.zoom * factor, LEAST_ZOOM, MOST_ZOOM), eye.toSheet(x, y)];
      const rest = view.zoom / zoom;
      move({ x: fixed.x + (view.x - fixed.x) * rest, y: fixed.y + (view.y - fixed.y) * rest, zoom });
    },

    reveal(places) {
      if (!places.length) return;
      const span = (axis) => [Math.min, Math.max].map((end) => places.reduce((a, b) => end(a, b[axis]), places[0][axis]));
      const [[left, right], [top, bottom]] = [span("x"), span("y")];
      const size = Math.hypot(right - left, bottom - top) * eye.scale;
      const isSmall = size > 0 && size < TOO_SMALL;
      if (!isSmall && places.every((place) => eye.sees(place))) return;
      const scale = Math.min(eye.scale * (isSmall ? (2 * TOO_SMALL) / size : 1), scaleFor(right - left, bottom - top));
      move({ x: (left + right) / 2, y: (top + bottom) / 2, zoom: scale / fitting });
    },
  };
  return eye;
}
