// A node: its links in both directions, and the trunks that start and end there.

import { h } from "../lib/dom.js";
import { empty, table } from "../lib/parts.js";
import { href } from "../lib/place.js";
import { following } from "../lib/region.js";
import { anchor } from "./address.js";
import { meter, none, section, standing, trunkTable } from "./pieces.js";
import { linkTitle } from "./scene.js";

export function nodePanel({ node }, context) {
  const { state } = context;
  if (!state.map.nodes.some(({ name }) => name === node)) {
    return { title: node, content: empty("The plan has no such node", "It may have left the network.") };
  }
  state.drawing.highlight({ nodes: [node] });
  state.drawing.reveal({ nodes: [node] });

  const rows = [...state.links.values()]
    .filter((link) => link.from === node || (link.to === node && !link.reverse))
    .map((link) => (link.from === node ? { other: link.to, out: link, back: state.links.get(link.reverse) } : { other: link.from, back: link }))
    .sort((one, other) => one.other.localeCompare(other.other));

  function cell(link) {
    if (!link) return "–";
    return anchor({ link: link.id }, h("span", { class: "unseen" }, `${linkTitle(link)}: `), meter(state.map.scale, standing(state, link)));
  }

  const columns = [
    { title: "Neighbour", cell: ({ other }) => anchor({ node: other }, other) },
    { title: "Out", numeric: true, cell: ({ out }) => cell(out) },
    { title: "In", numeric: true, cell: ({ back }) => cell(back) },
  ];
  const links = following(
    () => rows.map(({ out, back }) => [out, back].map((link) => link && standing(state, link))),
    () => (rows.length ? table("Links", columns, rows) : none("It has no links.")),
  );
  const trunks = rows.length > 0 && [
    trunkTable("Trunks from here", { from: node }, context),
    trunkTable("Trunks to here", { to: node }, context),
  ];
  const whatIf = h("a", { href: href("what-if", { fail_node: node }) }, "What if this node fails?");
  return { title: node, content: [section("Links", links.element), trunks, whatIf], refresh: links.refresh };
}
