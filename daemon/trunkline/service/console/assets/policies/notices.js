// What the user must know about a store before editing it or applying a draft.

import { h } from "../lib/dom.js";
import { listed, sentence } from "../lib/format.js";
import { failure, notice } from "../lib/parts.js";
import { rights } from "./file-list.js";
import { changesBetween, textDifference } from "./text-difference.js";

const MOST_NAMED = 5;

const button = (text, onclick) => h("button", { type: "button", onclick, ...rights() }, text);

export function storeNotices(desk) {
  const { error, read_only, notes, unreadable } = desk.store;
  const stillWorks = "You can still check and preview a draft.";
  return [
    error && failure(new Error(`This store cannot be read: ${error}`), () => desk.read()),
    read_only && notice("info", h("span", {}, `This store cannot be changed: ${read_only}. ${stillWorks}`)),
    notes.map((note) => notice("info", h("span", {}, `${note}.`))),
    unreadable.length > 0 && unreadableNotice(desk),
    othersChanges(desk),
  ];
}

function unreadableNotice(desk) {
  const { unreadable, files } = desk.store;
  const lines = ["This cannot be read as rules, and the texts here leave it out:", ...unreadable.slice(0, MOST_NAMED)];
  const drop = () => desk.replaceAll(changesBetween(files, desk.files), desk.draft.message);
  const isDropped = files.length > 0 && files.every(({ name }) => desk.draft.files.has(name));
  const advice = isDropped ? "Your draft drops it." : "Applying a change of its file drops it.";
  return notice("warn", h("span", {}, [...lines, advice].join("\n")), !isDropped && button("Drop it in my draft", drop));
}

function othersChanges(desk) {
  const { clashes } = desk;
  if (!clashes.length) {
    const text = "Someone else has changed this store since you began. Your draft now builds on their change.";
    return desk.overtaken === desk.store.location && notice("warn", h("span", {}, text));
  }
  const which = listed(clashes.map(({ name }) => name));
  const text = sentence(`someone else has changed ${which} since you began. Merge their change to go on`);
  const theirs = textDifference(clashes.map(({ name, base, theirs }) => ({ name, base, text: theirs })));
  return [
    notice("warn", h("span", { role: "alert" }, text), button("Merge into my draft", () => desk.mergeClashes())),
    h("details", { class: "policies-theirs" }, h("summary", {}, "Their change"), theirs),
  ];
}
