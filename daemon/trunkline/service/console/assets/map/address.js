// What the address selects, and links to other selections that keep the rest of it.

import { h } from "../lib/dom.js";
import { here, href } from "../lib/place.js";
import { linkTitle } from "./scene.js";

export const NOTHING = { link: null, node: null, from: null, to: null, trunk: null, lsp: null, rule: null };

/** As the API's routes take it. */
export function choiceOf() {
  const { plan, period } = here().parameters;
  return { plan: plan === "waiting" ? plan : undefined, configuration: period };
}

export function selectionOf() {
  const { link, node, from, to, trunk, lsp, rule } = here().parameters;
  if (link) return { kind: "link", link };
  if (node) return { kind: "node", node };
  if (from && to && trunk) return { kind: "trunk", from, to, trunk, lsp };
  return rule ? { kind: "rule", rule } : { kind: "summary" };
}

export function anchor(selection, ...content) {
  const address = href("map", { ...here().parameters, ...NOTHING, ...selection });
  return h("a", { href: address, "data-key": JSON.stringify(selection) }, content);
}

export const ofTrunk = (trunk) => ({ from: trunk.from, to: trunk.to, trunk: trunk.class });
export const trunkTitle = (trunk) => `${trunk.from} → ${trunk.to} ${trunk.class}`;

export const toLink = (link) => anchor({ link: link.id }, linkTitle(link));
export const toNode = (node) => anchor({ node }, node);
export const toRule = (rule) => anchor({ rule }, rule);
export const toTrunk = (trunk, lsp) => anchor({ ...ofTrunk(trunk), lsp }, trunkTitle(trunk));
