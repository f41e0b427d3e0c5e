"""Bandwidth by time of day and day of the week: `Mon-Fri 08:00-18:00 10M; 18:00-08:00 1M`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.calendar import DAYS, MINUTES_PER_DAY, MINUTES_PER_WEEK
from trunkline.model.units import Notation, parse_bandwidth, quoted
from trunkline.model.weekdays import EVERY_DAY, day_range

BITS = 1e6
"""Per Mbit. Rates are whole bit/s, so that adding and removing them leaves no rounding behind."""
MAX_WINDOWS = 336
MAX_MBPS = 1e9

_MAX_CHARACTERS = 64 * MAX_WINDOWS
_DASHES = str.maketrans("\u2010\u2011\u2013\u2014", "----")
_WINDOW = re.compile(r"([^0-9]*)([0-9]+:[0-9]+) ?- ?([0-9]+:[0-9]+) (.+)")


class Window(NamedTuple):
    days: tuple[int, ...]
    """Those on which it starts. Monday is 0."""
    start: int
    minutes: int
    bits_per_s: int

    def __str__(self) -> str:
        rate = f"{self.bits_per_s / BITS:.6f}".rstrip("0").rstrip(".")
        return f"{hours_text(self.days, self.start, self.minutes)} {rate}M"

    def spans(self) -> Iterator[tuple[int, int]]:
        """Its minutes of the week, split where the week ends."""
        for day in self.days:
            end = (first := day * MINUTES_PER_DAY + self.start) + self.minutes
            yield first, min(end, MINUTES_PER_WEEK)
            if end > MINUTES_PER_WEEK:
                yield 0, end - MINUTES_PER_WEEK


@dataclass(frozen=True)
class Profile:
    """Time that no window covers reserves nothing. Raises ValueError if windows overlap."""

    windows: tuple[Window, ...]

    def __post_init__(self) -> None:
        if not 0 < len(self.windows) <= MAX_WINDOWS:
            raise ValueError(f"a profile has 1 to {MAX_WINDOWS} windows, such as 08:00-18:00 10M")
        _ = self.changes

    def __str__(self) -> str:
        return "; ".join(map(str, self.windows))

    @property
    def peak_mbps(self) -> float:
        return max(window.bits_per_s for window in self.windows) / BITS

    @cached_property
    def changes(self) -> frozenset[int]:
        """The minutes of the week at which the rate changes."""
        minutes, rates = self._steps
        return frozenset(minutes[rates != np.roll(rates, 1)].tolist())

    @cached_property
    def daily(self) -> bool:
        """Whether every day is the same."""
        return all(window.days == EVERY_DAY for window in self.windows)

    def bits_at(self, minutes_of_week: Ints) -> Floats:
        minutes, rates = self._steps
        return rates[minutes.searchsorted(minutes_of_week, "right") - 1]

    def at_peak(self) -> "Profile":
        """Its highest rate, round the clock."""
        return Profile((Window(EVERY_DAY, 0, MINUTES_PER_DAY, round(self.peak_mbps * BITS)),))

    @cached_property
    def _steps(self) -> tuple[Ints, Floats]:
        spans = sorted((*span, window) for window in self.windows for span in window.spans())
        for (_, end, one), (start, _, other) in pairwise(spans):
            if start < end:
                both = f"{quoted(str(one))} and {quoted(str(other))}"
                raise ValueError(f"the windows {both} overlap; give each time one bandwidth")
        steps = dict.fromkeys([0, *(end % MINUTES_PER_WEEK for _, end, _ in spans)], 0)
        steps.update((start, window.bits_per_s) for start, _, window in spans)
        minutes = sorted(steps)
        return np.array(minutes, np.int64), np.array([steps[one] for one in minutes], np.float64)


def parse_profile(text: str, *, unit: str = "", notation: Notation = Notation.PLAIN) -> Profile:
    """Raises ValueError. A bare number is in `unit`, or else in Mbit/s."""
    if len(text) > _MAX_CHARACTERS:
        raise ValueError(f"the profile is over {_MAX_CHARACTERS:,} characters; merge some windows")
    parts = (" ".join(part.split()) for part in re.split("[;\n]", text.translate(_DASHES)))
    return Profile(tuple(_window(part, unit, notation) for part in parts if part))


def hours_text(days: tuple[int, ...], start: int, minutes: int) -> str:
    """Such as `Mon-Fri 08:00-18:00`. The days are left out if they are all."""
    end = (start + minutes - 1) % MINUTES_PER_DAY + 1
    hours = "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in (start, end))
    if days == EVERY_DAY:
        return hours
    runs = ([DAYS[day] for day in run] for _, run in groupby(days, lambda x: x - days.index(x)))
    return f"{','.join(run[0] if len(run) == 1 else f'{run[0]}-{run[-1]}' for run in runs)} {hours}"


def _window(text: str, unit: str, notation: Notation) -> Window:
    match = _WINDOW.fullmatch(text)
    if match is None or ":" in match[4]:
        raise ValueError(
            f"{quoted(text)} is not a window; write windows like 08:00-18:00 10M or "
            "Mon-Fri 08:00-18:00 10M, with a semicolon between them"
        )
    start, end = _minute(match[2], MINUTES_PER_DAY - 1), _minute(match[3], MINUTES_PER_DAY)
    if start == end:
        raise ValueError(f"{quoted(text)} could be no time or all day; write 00:00-24:00 for a day")
    mbps = parse_bandwidth(match[4], unit=unit, notation=notation)
    if mbps > MAX_MBPS or 0 < mbps * BITS < 1:
        raise ValueError(f"{quoted(match[4])} is not between 1 bit/s and 1,000 Tbit/s; check it")
    minutes = end - start if end > start else end - start + MINUTES_PER_DAY
    return Window(_days(match[1].strip()), start, minutes, round(mbps * BITS))


def _minute(text: str, latest: int) -> int:
    if re.fullmatch("[0-9]{1,2}:[0-5][0-9]", text):
        minute = int(text[:-3]) * 60 + int(text[-2:])
        if minute <= latest:
            return minute
    raise ValueError(f"{quoted(text)} is not a time of day; write one from 00:00 to 23:59")


def _days(text: str) -> tuple[int, ...]:
    if text.lower() in ("", "daily"):
        return EVERY_DAY
    days: set[int] = set()
    for part in text.lower().split(","):
        if not (found := day_range(part)):
            raise ValueError(f"{quoted(text)} is not a day; write Sat, Mon-Fri, Mon,Wed or daily")
        days.update(found)
    return tuple(sorted(days))
