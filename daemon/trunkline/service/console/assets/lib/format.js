// Figures as people read them. An unknown one is a dash.

import { daemon } from "./status.js";

export const UNKNOWN = "–";

const BANDWIDTH_UNITS = [[1e6, "Tbit/s"], [1e3, "Gbit/s"], [1, "Mbit/s"], [1e-3, "kbit/s"]];
const TIME_UNITS = [[86400, "d"], [3600, "h"], [60, "min"]];
const fourDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const conjunction = new Intl.ListFormat("en-GB");
const clock = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };

export const number = (value) => (value == null ? UNKNOWN : value.toLocaleString("en"));

export const count = (value, noun, plural = `${noun}s`) => `${number(value)} ${value === 1 ? noun : plural}`;

export const listed = (parts) => conjunction.format(parts);

export const percent = (share, digits = 1) => (share == null ? UNKNOWN : `${(100 * share).toFixed(digits)}%`);

export function bandwidth(mbps) {
  if (mbps == null) return UNKNOWN;
  const rounded = Math.abs(Number(mbps.toPrecision(4)));
  const [size, unit] = BANDWIDTH_UNITS.find(([least]) => rounded >= least) ?? (mbps ? [1e-6, "bit/s"] : [1, "Mbit/s"]);
  return `${fourDigits.format(mbps / size)} ${unit}`;
}

export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  const [size, unit] = TIME_UNITS.find(([least]) => seconds >= 1.5 * least) ?? [1, "s"];
  return `${seconds < 10 ? Number(seconds.toFixed(1)) : Math.round(seconds / size)} ${unit}`;
}

/** By the daemon's clock, since the browser's may be wrong. */
export const now = () => new Date(daemon.status?.time ?? Date.now());

/** In the browser's time zone, with the date unless it is today. */
export function time(instant, { seconds = false } = {}) {
  if (instant == null) return UNKNOWN;
  const date = new Date(instant);
  const day = date.toDateString() === now().toDateString() ? {} : { day: "numeric", month: "short" };
  const year = date.getFullYear() === now().getFullYear() ? {} : { year: "numeric" };
  return date.toLocaleString("en-GB", { ...day, ...year, ...clock, ...(seconds && { second: "2-digit" }) });
}

export function fromNow(instant) {
  const seconds = Math.round((new Date(instant) - now()) / 1000);
  return seconds > 0 ? `in ${duration(seconds)}` : seconds < 0 ? `${duration(-seconds)} ago` : "now";
}

/** The API's messages are clauses. */
export const sentence = (clause) => clause.charAt(0).toUpperCase() + clause.slice(1) + (/[.?!]$/.test(clause) ? "" : ".");
