"""Words for a set of slots, on one zone's clock."""

from collections import defaultdict

import numpy as np

from trunkline.admission.clocks import instant_at
from trunkline.admission.timeline import Timeline
from trunkline.model.arrays import Bools, Ints
from trunkline.model.calendar import MINUTES_PER_DAY, MINUTES_PER_WEEK, Calendar, minute_text
from trunkline.model.profile import hours_text

_MOST_SHOWN = 4


def hours_of(timeline: Timeline, slots: Ints, zone: str) -> str:
    """Their hours in the first week that has any, and the date if it is later or has dates."""
    spans = np.isin(timeline.span_slot, slots)
    first = int(timeline.span_start[spans][0])
    spans &= timeline.span_start < first + MINUTES_PER_WEEK
    starts, lengths = timeline.span_start[spans], timeline.span_minutes[spans]
    minutes = np.repeat(starts - (lengths.cumsum() - lengths), lengths) + np.arange(lengths.sum())
    week = np.zeros(MINUTES_PER_WEEK, bool)
    week[timeline.clocks[zone].minute_of_week(minutes[minutes < first + MINUTES_PER_WEEK])] = True
    text = _weekly_text(week)
    week_over = timeline.since + MINUTES_PER_WEEK
    if first >= week_over or min(timeline.dates, default=week_over) < week_over:
        text += f", first on {Calendar(zone).wall_clock(instant_at(first)).date()}"
    return text


def _weekly_text(week: Bools) -> str:
    if week.all():
        return "00:00-24:00"
    starts = np.flatnonzero(week & ~np.roll(week, 1))
    ends = np.flatnonzero(~week & np.roll(week, 1))
    ends = np.roll(ends, -1) if ends[0] < starts[0] else ends
    days_of: dict[tuple[int, int], list[int]] = defaultdict(list)
    long = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        length = (end - start) % MINUTES_PER_WEEK
        if length > MINUTES_PER_DAY:
            long.append(f"{minute_text(start)} to {minute_text(end)}")
        else:
            days_of[start % MINUTES_PER_DAY, length].append(start // MINUTES_PER_DAY)
    parts = [*(hours_text(tuple(days), *hours) for hours, days in days_of.items()), *long]
    return " and ".join(parts[:_MOST_SHOWN] + ["more"] * (len(parts) > _MOST_SHOWN))
