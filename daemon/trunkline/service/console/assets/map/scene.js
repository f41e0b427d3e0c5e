// The answer of `GET map` as linked objects, with what is marked and what is under a point.

/** `A → B`, and `A → B #2` for a parallel link. */
export function linkTitle({ id, from, to }) {
  const plain = `${from}->${to}`;
  return id.startsWith(plain) ? `${from} → ${to} ${id.slice(plain.length)}`.trim() : id;
}

/** The point at `t` of a link's way: 0 is its source, 0.5 its middle and 1 its target. */
export function along({ source, target, x, y }, t) {
  const [a, b, c] = [(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)];
  return { x: a * source.x + b * x + c * target.x, y: a * source.y + b * y + c * target.y };
}

/** A link's way up to `end`, in few enough straight pieces. */
export function course(link, end) {
  const pieces = link.isBent ? 12 * end : 1;
  return Array.from({ length: pieces + 1 }, (_, piece) => along(link, (end * piece) / pieces));
}

export function sceneOf(answer) {
  const nodes = answer.nodes.map((node) => ({ ...node, spot: node, leaving: [], touching: [] }));
  const links = answer.links.map((link) => ({ ...link, title: linkTitle(link), look: answer.scale.unknown }));
  const nodeNamed = new Map(nodes.map((node) => [node.name, node]));
  const linkNamed = new Map(links.map((link) => [link.id, link]));
  for (const link of links) {
    const [source, target] = [nodeNamed.get(link.from), nodeNamed.get(link.to)];
    const bend = Math.hypot(2 * link.x - source.x - target.x, 2 * link.y - source.y - target.y);
    Object.assign(link, { source, target, reverse: linkNamed.get(link.reverse), isBent: bend > 0.1 });
    link.arrow = course(link, link.reverse ? 0.5 : 1);
    link.spot = along(link, 0.3);
    source.leaving.push(link);
    source.touching.push(link);
    target.touching.push(link);
  }
  const known = (named, names = []) => [...names].map((name) => named.get(name)).filter(Boolean);
  const ink = links.reduce((sum, link) => sum + Math.hypot(link.x - link.source.x, link.y - link.source.y), 0);

  const scene = {
    nodes: nodes.sort((one, other) => other.touching.length - one.touching.length),
    links,
    /** The mean gap between links, which says how wide they may be drawn. */
    room: Math.max(answer.width * answer.height, 1e5) / (ink || 1),
    layers: links,
    marked: null,
    pointed: null,

    /** The fullest are drawn last, and so lie on top. */
    sort() {
      const height = (link) => (link.isDown ? 1 : (link.utilization ?? -1));
      scene.layers = links.toSorted((one, other) => height(one) - height(other));
    },

    mark(what) {
      const paths = (what.paths ?? []).map((path) => ({ ...path, links: known(linkNamed, path.links) }));
      const [chosen, rings] = [known(linkNamed, what.links), new Set(known(nodeNamed, what.nodes))];
      const lit = [...chosen, ...paths.flatMap((path) => path.links), ...[...rings].flatMap((node) => paths.length ? [] : node.touching)];
      const clear = new Set([...rings, ...lit.flatMap((link) => [link, link.source, link.target])]);
      for (const link of chosen) clear.add(link.reverse);
      scene.marked = clear.size ? { links: chosen, rings, paths, clear } : null;
    },

    placesOf(what) {
      const ends = known(linkNamed, what.links).flatMap((link) => [link.source, link.target]);
      return [...ends, ...known(nodeNamed, what.nodes)];
    },

    /** A node within `reach` of the point, or else the nearest link. */
    at(point, reach) {
      const node = nearest(nodes, reach, (one) => Math.hypot(one.x - point.x, one.y - point.y));
      return node ?? nearest(scene.layers, reach, (link) => distanceTo(link.arrow, point));
    },
  };
  return scene;
}

export function nearest(items, limit, distance) {
  let found = null;
  for (const item of items) {
    const gap = distance(item);
    if (gap <= limit) [found, limit] = [item, gap];
  }
  return found;
}

function distanceTo(line, { x, y }) {
  let least = Infinity;
  for (let at = 1; at < line.length; at++) {
    const [from, dx, dy] = [line[at - 1], line[at].x - line[at - 1].x, line[at].y - line[at - 1].y];
    const t = Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)));
    least = Math.min(least, Math.hypot(from.x + t * dx - x, from.y + t * dy - y));
  }
  return least;
}
