// What a draft would change. Only here can it be applied, and only as it was previewed.

import { actionButton } from "../lib/actions.js";
import { post } from "../lib/api.js";
import { showDifference } from "../lib/difference.js";
import { fill, h } from "../lib/dom.js";
import { bandwidth, count, sentence } from "../lib/format.js";
import { card, empty, failure, field, loading, notice } from "../lib/parts.js";
import { postPatiently } from "../lib/patience.js";
import { go } from "../lib/place.js";
import { problemList } from "./checking.js";
import { saveSoon } from "./drafts.js";
import { previewedRules } from "./outcomes.js";
import { textDifference } from "./text-difference.js";

const NO_OUTCOME = "Periods and rules that react to load have no outcome in a plan.";

const said = (tone, text) => notice(tone, h("span", {}, text));

function shortcomings({ unplaced_mbps, failed_rules }) {
  const causes = [
    unplaced_mbps > 0 && `${bandwidth(unplaced_mbps)} would find no place`,
    failed_rules > 0 && `${count(failed_rules, "rule")} would fail`,
  ];
  return `The plan would be incomplete: ${causes.filter(Boolean).join(", and ")}.`;
}

/** It shows the draft and the stores as they are now. The view makes another when either changes. */
export function preview(desk, { reveal, onApplied }, signal) {
  if (!desk.changes.length) return card("Preview", empty("There is nothing to preview", "Change a file first."));
  const { store, request, wholePolicy } = desk;
  const [verdict, effects] = [h("div", { class: "stack" }), h("div", { class: "policies-column" })];

  function patiently(route, body, work) {
    const onWait = (isWaiting) => fill(verdict, loading(isWaiting ? "Waiting for other work of this kind to end" : work));
    onWait(false);
    return postPatiently(route, body, onWait, signal);
  }

  async function make() {
    fill(effects);
    if (desk.clashes.length) return fill(verdict, said("bad", "Nothing can be applied before the merge."));
    try {
      const { version, valid, changes, refusal, diagnostics } = await patiently("policies/try", request, "Checking");
      if (version !== store.version) {
        desk.read();
        throw new Error("someone else has changed the store, which is being read again");
      }
      const problems = diagnostics.length > 0 && problemList(diagnostics, store.location, reveal);
      if (!valid) return fill(verdict, said("bad", "The policy would have errors, so it cannot be applied."), problems);
      const obstacle = store.read_only ? "the store is read-only" : refusal ?? (!changes && "the store would hold the same as now");
      const { unplanned, warning } = await plan();
      const offer = obstacle ? said("warn", `It cannot be applied: ${obstacle}.`) : applying(unplanned);
      fill(verdict, unplanned && failure(new Error(`No plan can be previewed: ${unplanned}`), make), warning, offer, problems);
    } catch (error) {
      if (!signal.aborted) fill(verdict, failure(error, make));
    }
  }

  /** `unplanned` says why there is no plan. That must not keep a policy from being mended. */
  async function plan() {
    try {
      const answer = await patiently("what-if", { policy: wholePolicy, details: true }, "Planning with your draft");
      const options = { before: `Plan ${answer.plan}`, after: "With the draft", rules: false };
      const notes = answer.notes.map((note) => said("info", sentence(note)));
      fill(
        effects,
        card("Changes to the plan", notes, showDifference(answer.difference, options)),
        card("Each rule's outcome", h("p", { class: "muted" }, NO_OUTCOME), previewedRules(answer, signal)),
      );
      return { warning: !answer.complete && said("warn", shortcomings(answer.figures)) };
    } catch (error) {
      if (!error.status) throw error;
      return { unplanned: error.message };
    }
  }

  function applying(unplanned) {
    const { draft } = desk;
    const message = h("input", { maxlength: 1000, value: draft.message, placeholder: "Why this change?" });
    message.addEventListener("input", () => {
      draft.message = message.value;
      saveSoon();
    });

    async function apply() {
      const line = message.value.replace(/[\s\p{C}]+/gu, " ").trim();
      try {
        onApplied(await post("policies/apply", { ...request, version: store.version, message: line }), request);
      } catch (error) {
        await desk.read();
        if (error.status !== 409) throw error;
        const isOvertaken = desk.store.version !== store.version;
        const why = isOvertaken ? "someone else has changed the store since your preview" : error.message;
        throw new Error(`Not applied: ${why}. Your draft is kept.`);
      }
    }

    const blindly = () => ["Apply without a preview of the plan?", h("p", {}, "The rules are checked, but their effect is unknown.")];
    const button = actionButton("Apply", apply, { primary: true, question: unplanned && blindly });
    return h("div", { class: "policies-apply" }, field("Message for the history", message), button);
  }

  make();
  const layout = store.location.includes("://") && h("p", { class: "muted" }, "A directory keeps rules and comments, in the standard layout.");
  const texts = card("Changes to the text", textDifference(desk.changes), layout);
  const back = h("button", { type: "button", onclick: () => go({ tab: null }) }, "Back to the editor");
  const heading = h("div", { class: "row policies-spread" }, h("h2", {}, "Nothing is applied yet"), back);
  const decision = h("section", { class: "card", "aria-label": "Apply the draft" }, heading, verdict);
  return h("div", { class: "policies-column" }, decision, texts, effects);
}
