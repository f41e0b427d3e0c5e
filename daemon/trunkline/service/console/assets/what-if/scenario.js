// A scenario, as the address holds it: `#/what-if?fail_link=A->B&drain_node=C&scale=1.2`.
//
// It is `{elements, scale}`, and an element is `{verb, kind, name}`. The kind `link` stands for both
// directions, and `direction` for just the one that is named.

import { count, listed } from "../lib/format.js";
import { linkTitle } from "../map/scene.js";

const ELEMENT_KEY = /^(fail|drain)_(link|direction|node)$/;
const MOST_NAMED = 3;

export const SCALES = { least: 0.001, most: 1000 };

export function scenarioHere() {
  const query = new URLSearchParams(location.hash.match(/\?(.*)$/s)?.[1]);
  const elements = [...new Set([...query].map((pair) => JSON.stringify(pair)))].flatMap((pair) => {
    const [key, name] = JSON.parse(pair);
    const [, verb, kind] = key.match(ELEMENT_KEY) ?? [];
    return verb && name ? [{ verb, kind, name }] : [];
  });
  return { elements, scale: Number(query.get("scale") || 1) };
}

export function addressOf({ elements, scale }) {
  const query = new URLSearchParams(elements.map(({ verb, kind, name }) => [`${verb}_${kind}`, name]));
  if (scale !== 1) query.set("scale", scale);
  return `#/what-if${query.size ? `?${query}` : ""}`;
}

/** The answer of `GET map`, with what it says about a scenario's elements. */
export function networkOf(map) {
  const links = new Map(map.links.map((link) => [link.id, link]));
  const nodes = new Set(map.nodes.map((node) => node.name));

  function linkIds({ kind, name }) {
    const reverse = kind === "link" && links.get(name)?.reverse;
    return kind === "node" ? [] : reverse ? [name, reverse] : [name];
  }

  function title({ kind, name }) {
    const link = kind !== "node" && links.get(name);
    if (!link) return name;
    const [text, tail] = [linkTitle(link), `${link.from} → `];
    return kind === "link" && link.reverse && text.startsWith(tail)
      ? `${link.from} – ${text.slice(tail.length)}`
      : text;
  }

  const has = ({ kind, name }) => (kind === "node" ? nodes : links).has(name);
  const overlap = (one, other) =>
    one.kind === "node"
      ? other.kind === "node" && one.name === other.name
      : linkIds(one).some((id) => linkIds(other).includes(id));

  /** The fewest elements that fail just these links. */
  function failing(ids) {
    const places = new Map(ids.map((id, at) => [id, at]));
    const isPaired = (id) => !links.get(id)?.reverse || places.has(links.get(id).reverse);
    const firsts = ids.filter((id, at) => !(places.get(links.get(id)?.reverse) < at));
    return firsts.map((name) => ({ verb: "fail", kind: isPaired(name) ? "link" : "direction", name }));
  }

  return { map, links, linkIds, title, has, overlap, failing };
}

/** The body for `POST what-if`. */
export function supposition({ elements, scale }, network) {
  const having = (verb) => elements.filter((one) => one.verb === verb);
  const links = (verb) => having(verb).flatMap(network.linkIds);
  const nodes = (verb) =>
    having(verb)
      .filter((one) => one.kind === "node")
      .map((one) => one.name);
  const [failed_links, drained_links] = [links("fail"), links("drain")];
  return {
    failed_links,
    drained_links,
    failed_nodes: nodes("fail"),
    drained_nodes: nodes("drain"),
    scale,
    details: true,
  };
}

/** Some names, and how many more there are. */
export function some(names, noun, most = MOST_NAMED) {
  const isLong = names.length > most + 1;
  return listed(isLong ? [...names.slice(0, most), count(names.length - most, `other ${noun}`)] : names);
}

/** Such as `If A – B fails and demand is at 120%`. */
export function condition({ elements, scale }, network) {
  function clause(verb, one, many) {
    const names = elements.filter((element) => element.verb === verb).map(network.title);
    return names.length > 0 && `${some(names, "element")} ${names.length > 1 ? many : one}`;
  }
  const demand = scale !== 1 && `demand is at ${asPercent(scale).toLocaleString("en")}%`;
  const clauses = [clause("fail", "fails", "fail"), clause("drain", "is drained", "are drained"), demand];
  return `If ${listed(clauses.filter(Boolean)) || "a plan is made now"}`;
}

export const asPercent = (scale) => Number((100 * scale).toPrecision(10));
