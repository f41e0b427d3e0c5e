// A day in the browser's time zone, which is not 24 hours long when the clocks change.

const HOUR_MS = 3_600_000;
const twoDigits = (value) => String(value).padStart(2, "0");

export const dateOf = (date) => `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;

export class Day {
  /** Null unless the text is a date such as `2030-01-31`, in the years that bookings may have. */
  static named(text) {
    const [, year, month, day] = (/^(20\d\d)-(\d\d)-(\d\d)$/.exec(text ?? "") ?? []).map(Number);
    const start = new Date(year, month - 1, day);
    return dateOf(start) === text ? new Day(start) : null;
  }

  constructor(instant) {
    const midnight = (days) => new Date(instant.getFullYear(), instant.getMonth(), instant.getDate() + days);
    [this.since, this.until] = [midnight(0), midnight(1)];
    [this.before, this.name, this.after] = [-1, 0, 1].map((days) => dateOf(midnight(days)));
    this.hours = (this.until - this.since) / HOUR_MS;
  }

  /** From 0 at its start to 1 at its end. */
  share(instant) {
    return (new Date(instant) - this.since) / (this.until - this.since);
  }

  /** A time that may come twice is told apart by its zone. */
  clock(instant, { zoned = this.hours > 24 } = {}) {
    const date = new Date(instant);
    if (date >= this.until) return "24:00";
    const zone = zoned ? { timeZoneName: "short" } : {};
    return date.toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit", hourCycle: "h23", ...zone });
  }

  /** The instants at which the hour is a multiple of `every`. */
  ticks(every) {
    const found = [];
    for (let instant = +this.since; instant <= this.until; instant += HOUR_MS / 4) {
      const date = new Date(instant);
      if (!date.getMinutes() && date.getHours() % every === 0) found.push(date);
    }
    return found;
  }
}
