// Cuts a line of a policy into coloured pieces. A test holds these lists and patterns to the grammar
// and the vocabulary.

const words = (text) => new Set(text.toLowerCase().split(/\s+/));

export const KEYWORDS = words(`Alert Allocate and at AutoSize Avoid by Color Decrease Dimension Drain During
  every for if in Increase Link max min Node not or Overprovision Percentile Period priority Protect
  Rebalance Redimension rule Set SetupLSP Srlg then to UseLSP`);

export const TERMS = words(`OA Class Ingress Egress Link Period Source maxLinkLoad meanLinkLoad
  unplacedDemand linkLoad classLoad`);

export const SETTINGS = words(`Objective Method BarrierStrength BarrierExponent BarrierWidth Exponent
  Tolerance MaxPaths CostWeight MaxHops MaxDelay MaxLoss HopEstimate MinSize MaxSize MinResize
  MismatchWeight ReservationWeight LookAhead SpareCapacity Reduction TimeZone Allocation HoldDown Admission
  LspSetup DiscountRate LspBandwidthCost IpSwitchingCost MplsSwitchingCost LspHopCost LspSignallingCost
  LightpathBandwidthCost ElectronicSwitchingCost OpticalSwitchingCost LightpathHopCost
  LightpathSignallingCost`);

const LETTERS = String.raw`[^-\s(){},:;!=<>#"“”„–\x00-\x1f\x7f-\x9f]+`;
const JOINT = String.raw`(?:-+|(?<=[0-9]):(?=[0-9]{2})|#(?=[0-9]))`;
const WORD = String.raw`(?:(?<![^\s=<>])-(?=[0-9.]))?${LETTERS}(?:${JOINT}${LETTERS})*`;
const STRING = String.raw`["“”„](?:[^"“”\\\x00-\x1f\x7f-\x9f]|\\["“”\\])*["“”]`;
const TOKEN = new RegExp(`(?<word>${WORD})|(?<string>${STRING})|(?<comment>#.*)|->|[<>]=?|\\S`, "gs");
const QUANTITY = /^-?[0-9.][0-9.:-]*(%|[a-z/]{0,6})$/i;
const BEFORE_A_NAME = new Set(["=", "{", "->", "node", "link", "color", "srlg", "uselsp"]);

/** Each is `{text, start, kind}`. No word is reserved, so its neighbours decide what it is. */
export function tokensOf(line) {
  const matches = [...line.matchAll(TOKEN)];
  const textAt = (place) => matches[place]?.[0].toLowerCase() ?? "";
  return matches.map(({ 0: text, index: start, groups }, place) => {
    const other = groups.string ? "string" : groups.comment ? "comment" : "sign";
    const kind = groups.word ? kindOf(textAt(place - 1), textAt(place), textAt(place + 1)) : other;
    return { text, start, kind };
  });
}

function kindOf(before, word, after) {
  if (before === "rule" && word !== "priority") return "title";
  if (TERMS.has(word) && /^(=|[<>]=?|in)$/.test(after)) return "term";
  if (SETTINGS.has(word) && /^(set|increase|decrease)$/.test(before)) return "term";
  if (BEFORE_A_NAME.has(before) || after === "->" || after === "}") return "name";
  return KEYWORDS.has(word) ? "keyword" : QUANTITY.test(word) ? "quantity" : "name";
}
