// Has the daemon check the draft whenever typing pauses, and lists what it finds.

import { post } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count, sentence } from "../lib/format.js";
import { badge, failure } from "../lib/parts.js";
import { NEEDS_ADMIN } from "../lib/actions.js";
import { session } from "../lib/session.js";
import { daemon, onStatus } from "../lib/status.js";

const PAUSE_MS = 350;
const MOST_LISTED = 200;

/** `onFindings()` is called when `findings` are new. `open(diagnostic)` goes to one. */
export function checking(desk, onFindings, open, signal) {
  const summary = h("div", { class: "row", role: "status" });
  const list = h("div", { class: "policies-found" });
  const element = h("section", { class: "policies-problems", "aria-label": "Problems" }, summary, list);
  const state = { element, findings: [], soon };
  let timer, request, mayMend;

  function soon(delay = PAUSE_MS) {
    stop();
    mayMend = false;
    if (!session.mayChange) return fill(summary, muted(`Editing and checking are off. ${NEEDS_ADMIN}`));
    if (desk.store.error) return show(muted("The store cannot be read, so nothing is checked."), []);
    if (!element.ariaBusy) fill(summary, muted("Checking…"));
    element.ariaBusy = "true";
    timer = setTimeout(check, delay);
  }

  function stop() {
    clearTimeout(timer);
    request?.abort();
  }

  async function check() {
    const [{ store, files }, mine] = [desk, (request = new AbortController())];
    try {
      const verdict = await post("policies/try", desk.request, mine.signal);
      if (mine.signal.aborted) return;
      if (verdict.version !== store.version) desk.read();
      const lines = new Map(files.map(({ name, text }) => [name, text?.split("\n")]));
      const sourced = verdict.diagnostics.map((one) => ({ ...one, source: lines.get(one.file)?.[one.line - 1] }));
      show([totals(sourced), verdict.refusal && muted(sentence(verdict.refusal))], sourced);
    } catch (error) {
      if (mine.signal.aborted) return;
      mayMend = [0, 429, 503].includes(error.status);
      show(muted("Not checked."), []);
      fill(list, failure(error, () => soon(0)));
    }
  }

  function show(heading, findings) {
    [element.ariaBusy, state.findings] = [null, findings];
    fill(summary, heading);
    fill(list, findings.length > 0 && problemList(findings, desk.store.location, open));
    onFindings();
  }

  onStatus(() => mayMend && !daemon.error && soon(0), signal);
  signal.addEventListener("abort", stop);
  return state;
}

const muted = (text) => h("span", { class: "muted" }, text);

function totals(findings) {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const warnings = findings.length - errors;
  return [
    errors ? badge(count(errors, "error"), "bad") : badge("No errors", "good"),
    warnings > 0 && badge(count(warnings, "warning"), "warn"),
  ];
}

export function problemList(findings, location, open) {
  function item(one) {
    const { severity, store, file, line, message, suggestion } = one;
    const content = [
      severity === "error" ? badge("Error", "bad") : badge("Warning", "warn"),
      h("code", {}, store !== location && `${store}/`, file === null ? "unreadable" : `${file}:${line}`),
      h("span", {}, sentence(message), " ", suggestion && muted(sentence(suggestion))),
    ];
    const button = h("button", { type: "button", onclick: () => open(one) }, content);
    return h("li", {}, file === null ? h("div", {}, content) : button);
  }
  const rest = findings.length - MOST_LISTED;
  const more = rest > 0 && h("li", {}, h("div", {}, muted(`and ${count(rest, "more problem")}`)));
  return h("ul", { class: "policies-list" }, findings.slice(0, MOST_LISTED).map(item), more);
}
