// Compares and merges texts line by line.

/** Beyond this many added and removed lines, all between the first and the last counts as replaced. */
const MOST_EDITS = 2000;

export const linesOf = (text) => (text ? text.replace(/\n$/, "").split("\n") : []);

/** In order, each `{from, to, lines}` says that `lines` replace `old.slice(from, to)`. */
export function hunksBetween(old, now) {
  const hunks = [];
  let [x, y] = [0, 0];
  for (const [toX, toY] of [...commonLines(old, now), [old.length, now.length]]) {
    if (toX > x || toY > y) hunks.push({ from: x, to: toX, lines: now.slice(y, toY) });
    [x, y] = [toX + 1, toY + 1];
  }
  return hunks;
}

/** Pairs of places that hold the same line. */
function commonLines(old, now) {
  const most = Math.min(old.length, now.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === now[head]) head++;
  while (head + tail < most && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  const middle = longestCommon(old.slice(head, old.length - tail), now.slice(head, now.length - tail));
  return [
    ...Array.from({ length: head }, (_, place) => [place, place]),
    ...middle.map(([x, y]) => [x + head, y + head]),
    ...Array.from({ length: tail }, (_, place) => [old.length - tail + place, now.length - tail + place]),
  ];
}

/** Myers's search: `reach[edits][added]` is how far into `old` that many edits can get. */
function longestCommon(old, now) {
  const reach = [];
  const adds = (edits, added) =>
    added === edits || (added > 0 && reach[edits - 1][added - 1] > reach[edits - 1][added]);
  const start = (edits, added) =>
    !edits ? 0 : adds(edits, added) ? reach[edits - 1][added - 1] : reach[edits - 1][added] + 1;

  function traced(edits, added) {
    const pairs = [];
    for (; edits >= 0; edits--) {
      for (let x = reach[edits][added] - 1; x >= start(edits, added); x--) pairs.push([x, x + 2 * added - edits]);
      if (edits && adds(edits, added)) added--;
    }
    return pairs.reverse();
  }

  for (let edits = 0; edits <= MOST_EDITS; edits++) {
    reach.push(new Int32Array(edits + 1));
    for (let added = 0; added <= edits; added++) {
      const shift = 2 * added - edits;
      let x = start(edits, added);
      while (x < old.length && old[x] === now[x + shift]) x++;
      reach[edits][added] = x;
      if (x >= old.length && x + shift >= now.length) return traced(edits, added);
    }
  }
  return [];
}

/** Both sides' changes of `base`. Where they clash, both stand between marks that no check lets pass. */
export function merged(base, mine, theirs) {
  const old = linesOf(base);
  const hunksOf = (text, side) => hunksBetween(old, linesOf(text)).map((hunk) => ({ ...hunk, side }));
  const regions = [];
  for (const hunk of [mine, theirs].flatMap(hunksOf).sort((a, b) => a.from - b.from)) {
    const last = regions.at(-1);
    if (last && (hunk.from < last.to || hunk.from === last.from)) {
      last.to = Math.max(last.to, hunk.to);
      last.hunks.push(hunk);
    } else regions.push({ from: hunk.from, to: hunk.to, hunks: [hunk] });
  }
  const settled = regions.map(({ from, to, hunks }) => {
    if (hunks.length === 1) return hunks[0];
    const [ours, others] = [0, 1].map((side) => patched(old, hunks.filter((x) => x.side === side), from, to));
    const both = ["<<<<<<< your draft", ...ours, "=======", ...others, ">>>>>>> stored meanwhile"];
    return { from, to, lines: ours.join("\n") === others.join("\n") ? ours : both };
  });
  return patched(old, settled, 0, old.length).map((line) => `${line}\n`).join("");
}

function patched(old, hunks, from, to) {
  const parts = [];
  for (const hunk of hunks) {
    parts.push(old.slice(from, hunk.from), hunk.lines);
    from = hunk.to;
  }
  return [...parts, old.slice(from, to)].flat();
}

/** Where a line of `old`, counted from 1, is in `now`; or what has replaced it. */
export function movedLine(old, now, line) {
  let shift = 0;
  for (const { from, to, lines } of hunksBetween(linesOf(old), linesOf(now))) {
    if (line <= from) break;
    if (line <= to) return from + shift + Math.max(1, Math.min(line - from, lines.length));
    shift += lines.length - (to - from);
  }
  return line + shift;
}
