// What is booked through a day: in all, and by each booking.

import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { bandwidth, count, now, sentence } from "../lib/format.js";
import { empty, field } from "../lib/parts.js";
import { go, here, onPlace } from "../lib/place.js";
import { everyBeat, pagedTable } from "../lib/region.js";
import { onStatus } from "../lib/status.js";
import { chart, peakOf, peakSentence, plot, stepList, timeAxis } from "./chart.js";
import { dateOf, Day } from "./day.js";
import { lastDecision } from "./live.js";
import { badgeOf, joined, nodeLink, terms } from "./words.js";

const TOTAL = "All bookings together";
const STATES = terms({ unprotected: ["Unprotected", "warn"], broken: ["No path", "bad"], ended: ["Ended"] });
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;

const chosenDay = () => Day.named(here().parameters.day) ?? new Day(now());

function total(steps, bookings, day, asText) {
  const remarks = [
    peakSentence(steps, day),
    `${count(bookings, "booking")}, each counted once.`,
    day.hours !== 24 && `The clocks change: this day has ${day.hours} hours.`,
    day.until <= now() && "This is what today's bookings give for that day, and no record of it.",
  ];
  const date = day.since.toLocaleDateString("en-GB", { dateStyle: "full" });
  return [
    h("div", {}, h("h3", {}, `${TOTAL}, ${date}`), h("p", { class: "muted" }, joined(remarks, " "))),
    (asText ? stepList : chart)(steps, day, TOTAL),
  ];
}

function booking(one) {
  const dates = [one.first_date && `from ${one.first_date}`, one.last_date && `until ${one.last_date}`];
  const profile = `${one.profile} (${[one.time_zone, ...dates].filter(Boolean).join(", ")})`;
  return [
    h("p", {}, h("strong", {}, one.name), " ", one.state !== "booked" && badgeOf(STATES, one.state)),
    h("p", {}, nodeLink(one.from), " to ", joined(one.to.map(nodeLink), " or "), `, ${one.class}`),
    h("p", { class: "activity-about activity-profile", title: profile }, profile),
    one.reason && h("p", { class: "activity-error" }, sentence(one.reason)),
  ];
}

function controls(signal) {
  const onchange = () => Day.named(date.value) && go({ day: date.value }, { replace: true });
  const date = h("input", { type: "date", min: "2000-01-01", max: "2099-12-31", onchange });
  const text = h("input", { type: "checkbox", onchange: () => go({ as: text.checked ? "text" : null }) });
  const turn = (words, day) => h("button", { type: "button", onclick: () => go({ day: day() }) }, words);
  const showDay = () => date.value === chosenDay().name || (date.value = chosenDay().name);
  onPlace((parameters) => {
    text.checked = parameters.as === "text";
    showDay();
  }, signal);
  onStatus(() => document.activeElement === date || showDay(), signal);
  return h(
    "div",
    { class: "row activity-filters" },
    field(`Day in ${zone}`, date),
    turn("Day before", () => Day.named(chosenDay().before)?.name ?? chosenDay().name),
    turn("Today", () => null),
    turn("Day after", () => Day.named(chosenDay().after)?.name ?? chosenDay().name),
    h("label", { class: "activity-switch" }, text, "Show as text"),
  );
}

export function bookings(signal) {
  const sum = h("div", { class: "region" });
  let day, asText, asked, answer, drawn;

  function markNow() {
    element.style.setProperty("--now", `${100 * day?.share(now())}%`);
    element.classList.toggle("activity-today", day?.name === dateOf(now()));
  }

  async function load(paging, signal) {
    const [wanted, wantsText] = [chosenDay(), here().parameters.as === "text"];
    const query = { since: wanted.since.toISOString(), until: wanted.until.toISOString(), ...paging };
    // Adding up thousands of bookings is worth doing only when something may have changed.
    const question = JSON.stringify([query, await lastDecision(signal), now().getMinutes()]);
    if (question !== asked) [answer, asked] = [await get("booked-bandwidth", query, signal), question];
    [day, asText] = [wanted, wantsText];
    const drawing = JSON.stringify([answer.steps, answer.total, asText, dateOf(now())]);
    if (drawing !== drawn) fill(sum, answer.total > 0 && total(answer.steps, answer.total, day, asText));
    drawn = drawing;
    markNow();
    return { total: answer.total, items: answer.items.map((one) => ({ ...one, asText })) };
  }

  const columns = [
    { title: "Booking", cell: booking },
    {
      get title() {
        return asText ? "Through the day" : [h("span", { class: "unseen" }, "Through the day"), timeAxis(day, 6)];
      },
      cell: ({ steps, name }) => (asText ? stepList : plot)(steps, day, name),
    },
    { title: "Peak", numeric: true, cell: ({ steps }) => bandwidth(peakOf(steps)) },
  ];
  const none = () =>
    empty("Nothing is booked", h("code", {}, "trunkline book create"), " reserves bandwidth by time of day.");
  const each = pagedTable({ what: "the bookings", label: "Bookings", load, columns, none, signal, changesWith: everyBeat });
  const element = h("div", { class: "stack activity-bookings" }, sum, each.element);
  addEventListener("hashchange", each.update, { signal });
  return [controls(signal), element];
}
