// What a search text may mean. Nodes and links are found here, and the rest by the daemon.

import { get } from "../lib/api.js";
import { bandwidth } from "../lib/format.js";
import { choiceOf, ofTrunk, trunkTitle } from "./address.js";
import { linkTitle } from "./scene.js";

const [MOST_OF_A_KIND, MOST_WORDS, MOST_PAIRS] = [6, 12, 3];
const SCATTERED = 3;

/** Without letter case and accents. */
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();

const indexes = new WeakMap();

function indexOf(map) {
  if (!indexes.has(map)) {
    const nodes = map.nodes.map(({ name }) => ({ name, key: plain(name) }));
    indexes.set(map, { nodes, links: map.links.map((link) => ({ ...link, key: plain(`${link.id} ${link.name ?? ""}`) })) });
  }
  return indexes.get(map);
}

/** Those that have every word, the closest first. A `miss` of 0 is the whole name. */
function ranked(items, words) {
  const text = words.join(" ");
  const miss = ({ key }) => (key === text ? 0 : key.startsWith(text) ? 1 : key.includes(text) ? 2 : SCATTERED);
  const found = items.filter(({ key }) => words.every((word) => key.includes(word)));
  return found.map((item) => ({ ...item, miss: miss(item) })).sort((one, other) => one.miss - other.miss);
}

/** Each way to read the words as two nodes, and perhaps a class before or after them. */
function readings(nodes, classes, words) {
  const classOf = (word) => classes.find((name) => plain(name) === word);
  const cuts = [[words, undefined], [words.slice(0, -1), classOf(words.at(-1))], [words.slice(1), classOf(words[0])]];
  const found = [];
  for (const [rest, trafficClass] of cuts.filter(([, name], at) => !at || name)) {
    for (let at = 1; at < rest.length; at++) {
      const [sources, targets] = [rest.slice(0, at), rest.slice(at)].map((part) => ranked(nodes, part).slice(0, MOST_PAIRS));
      for (const from of sources) {
        for (const to of targets) found.push({ from: from.name, to: to.name, class: trafficClass, miss: from.miss + to.miss });
      }
    }
  }
  const pairs = found.filter(({ from, to }) => from !== to).sort((one, other) => one.miss - other.miss);
  return pairs.filter(({ miss }) => miss === pairs[0].miss).slice(0, MOST_PAIRS).map(({ miss, ...pair }) => pair);
}

/** Options of `{kind, text, detail, selection}`: `near` at once, and `far` as a promise. */
export function find({ map, loads }, text, signal) {
  const { nodes, links } = indexOf(map);
  const words = plain(text).split(/(?:\s|->|→)+/).filter(Boolean).slice(0, MOST_WORDS);
  if (!words.length) return { near: [], far: Promise.resolve([]) };
  const parts = words.length > 1 ? words : words[0].split("-").filter(Boolean).slice(0, MOST_WORDS);
  const pairs = readings(nodes, loads.classes, parts);
  const isPaired = (link) => pairs.some((pair) => !pair.class && pair.from === link.from && pair.to === link.to);
  const between = links.filter(isPaired);
  const foundLinks = [...between, ...ranked(links, words).filter((link) => !isPaired(link))];
  // A node that merely has the words somewhere in its name is a worse guess than a link between them.
  const foundNodes = ranked(nodes, words).filter(({ miss }) => miss < SCATTERED || !between.length);
  const near = [
    ...foundNodes.slice(0, MOST_OF_A_KIND).map(({ name }) => ({ kind: "Node", text: name, selection: { node: name } })),
    ...foundLinks.slice(0, MOST_OF_A_KIND).map((link) => {
      return { kind: "Link", text: linkTitle(link), detail: link.name, selection: { link: link.id } };
    }),
  ];

  const some = async (route, filter, option) =>
    (await get(route, { ...filter, limit: MOST_OF_A_KIND }, signal)).items.map(option);
  const trunk = (one) => ({ kind: "Trunk", text: trunkTitle(one), detail: bandwidth(one.demand_mbps), selection: ofTrunk(one) });
  const lsp = (one) => ({ kind: "LSP", text: one.name, selection: { ...ofTrunk(one), lsp: one.name } });
  const rule = ({ name }) => ({ kind: "Rule", text: name, selection: { rule: name } });
  // Such a node has no links or trunks, and a plan may not know it.
  const unknown = (error) => (error.status === 404 ? [] : Promise.reject(error));
  const asked = [
    ...pairs.map((pair) => some("trunks", { ...choiceOf(), ...pair }, trunk).catch(unknown)),
    /^\w+-\w[\w-]*$/.test(text.trim()) ? some("lsps", { ...choiceOf(), name: text.trim(), idle_alternates: true }, lsp) : [],
    some("policies", { search: text.trim() }, rule),
  ];
  return { near, far: Promise.all(asked).then((lists) => lists.flat()) };
}
