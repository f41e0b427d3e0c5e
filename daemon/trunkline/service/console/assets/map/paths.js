// A trunk's paths, as a list and on the map. One that is pointed at is drawn alone.

import { h } from "../lib/dom.js";
import { bandwidth, percent, sentence } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { toRule } from "./address.js";
import { swatch } from "./legend.js";
import { none, stateBadge } from "./pieces.js";

const COLORS = ["#1b5fc1", "#d9730d", "#0d8a72", "#8a3fa8", "#18212e"];
const IDLE = "#8a94a3";
const ROLES = { active: "Path", backup: "Backup", alternate: "Alternate" };
const [LANE, MOST_LANES] = [7, 6];

/** Gives `show(lsps)`. `chosen` is the name of the LSP that the address points out. */
export function pathList({ drawing, links }, ends, chosen) {
  let paths, pointed, isRevealed;

  function draw(name = pointed) {
    pointed = name;
    const alone = paths.filter((path) => path.lsp.name === pointed);
    const drawn = alone.length ? alone : paths.filter(({ lsp }) => lsp.role !== "alternate" || lsp.share > 0);
    drawing.highlight({ nodes: ends, paths: inLanes(drawn) });
  }

  function item(path) {
    const { lsp } = path;
    const [point, leave] = [() => draw(lsp.name), () => draw(null)];
    const events = { onpointerenter: point, onpointerleave: leave, onfocus: point, onblur: leave };
    const hops = lsp.links.map((id) => links.get(id)?.to ?? id);
    return h(
      "li",
      { tabindex: 0, "data-key": lsp.name, "aria-current": lsp.name === chosen && "true", ...events },
      h("div", { class: "map-path-title" }, swatch({ ...path, dashes: path.dashed ? [2.5, 1.5] : [] }), h("strong", {}, path.title), badges(lsp)),
      h("p", {}, [ends[0], ...hops].join(" → ")),
      remarks(path).map((remark) => remark && h("p", { class: "muted" }, remark)),
      h("code", { class: "muted" }, lsp.name),
    );
  }

  return (lsps) => {
    paths = styled(lsps);
    draw();
    if (!isRevealed) drawing.reveal({ nodes: ends, links: lsps.flatMap((lsp) => lsp.links) });
    isRevealed = true;
    return lsps.length ? h("ul", { class: "map-paths" }, paths.map(item)) : none("It has no path.");
  };
}

function styled(lsps) {
  const ofRole = (role) => lsps.filter((lsp) => lsp.role === role);
  const active = ofRole("active").sort((one, other) => other.bandwidth_mbps - one.bandwidth_mbps);
  const placed = active.reduce((sum, lsp) => sum + lsp.bandwidth_mbps, 0);
  const path = (lsp, at, color) => ({
    lsp,
    color,
    links: lsp.links,
    title: `${ROLES[lsp.role]} ${at + 1}`,
    width: 2 + 3.5 * lsp.share,
    dashed: !lsp.carries_traffic,
    planned: lsp.role === "active" && placed ? lsp.bandwidth_mbps / placed : 0,
  });
  const colorOf = (at) => COLORS[at % COLORS.length];
  const withBackup = (lsp, at) => [lsp, ...lsps.filter((other) => other.protects === lsp.name)].map((one) => path(one, at, colorOf(at)));
  const alternates = ofRole("alternate").map((lsp, at) => path(lsp, at, lsp.share > 0 ? colorOf(active.length + at) : IDLE));
  return [...active.flatMap(withBackup), ...alternates];
}

/** Side by side where they share a link. */
function inLanes(paths) {
  return paths.flatMap((path) =>
    path.links.map((id) => {
      const sharing = paths.filter((other) => other.links.includes(id));
      const step = LANE * Math.min(1, MOST_LANES / sharing.length);
      return { ...path, links: [id], lane: step * (sharing.indexOf(path) - (sharing.length - 1) / 2) };
    }),
  );
}

function badges(lsp) {
  return [lsp.share > 0 && !lsp.carries_traffic && badge("A link is down", "bad"), stateBadge(lsp)];
}

function remarks({ lsp, planned }) {
  const share = `${percent(lsp.share)} of the trunk now`;
  const measured = lsp.measured_mbps == null ? "" : `, measured ${bandwidth(lsp.measured_mbps)}`;
  const idle = lsp.role === "backup" ? "Stands by" : "Unused. Traffic may be moved here";
  return [
    lsp.role === "active" && `${share}${measured}. Planned: ${percent(planned)}, ${bandwidth(lsp.bandwidth_mbps)}.`,
    lsp.role !== "active" && (lsp.share > 0 ? `${share}${measured}.` : `${idle}.`),
    lsp.rule && ["Pinned by ", toRule(lsp.rule), "."],
    lsp.required_by && ["Required by ", toRule(lsp.required_by), "."],
    lsp.shared_risks?.length > 0 && `It shares ${lsp.shared_risks.join(", ")} with its path.`,
    ["failed", "pending"].includes(lsp.state) && lsp.reason && sentence(lsp.reason),
  ];
}
