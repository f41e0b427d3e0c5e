"""Reads days, times and zones. Each raises ValueError with `what is wrong; how to mend it`."""

import re
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from trunkline.errors import nearest
from trunkline.model.calendar import MINUTES_PER_DAY, MINUTES_PER_WEEK
from trunkline.model.time_zones import zone_names
from trunkline.model.units import quoted
from trunkline.model.weekdays import day_range

_EVERY_DAY = ("day", "daily")
_YEARS = range(1970, 3000)


def days(text: str) -> list[int]:
    """`Sat`, `Sunday`, `Mon-Fri`, `Fri-Mon` or `daily`. Monday is 0."""
    if text.lower() in _EVERY_DAY:
        return list(range(7))
    if not (found := day_range(text)):
        raise ValueError(f"{quoted(text)} is not a day; write Sat, Sunday, Mon-Fri or daily")
    return found


def minute_of_day(text: str, *, is_end: bool = False) -> int:
    """Only an end may be 24:00."""
    match = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", text)
    if match and (minute := int(match[1]) * 60 + int(match[2])) < MINUTES_PER_DAY + is_end:
        return minute
    raise ValueError(f"{quoted(text)} is not a time of day; write one from 00:00 to 23:59")


def hours(text: str) -> tuple[int, int]:
    """The start and the length in minutes. `22:00-06:00` ends on the next day."""
    first, dash, last = text.partition("-")
    if not dash:
        raise ValueError(f"{quoted(text)} is not a range of hours; write one like 08:00-18:00")
    start, end = minute_of_day(first), minute_of_day(last, is_end=True)
    if start == end:
        raise ValueError(f"{quoted(text)} could be no time or all day; write 00:00-24:00 for a day")
    return start, end - start if end > start else end - start + MINUTES_PER_DAY


def weekly_spans(on_days: list[int], start: int, length: int) -> tuple[tuple[int, int], ...]:
    spans = []
    for day in on_days:
        first = day * MINUTES_PER_DAY + start
        spans.append((first, min(first + length, MINUTES_PER_WEEK)))
        if first + length > MINUTES_PER_WEEK:
            spans.append((0, first + length - MINUTES_PER_WEEK))
    return tuple(sorted(spans))


def window(start: str, end: str) -> tuple[datetime, datetime]:
    opens, closes = _moment(start, is_end=False), _moment(end, is_end=True)
    if closes <= opens:
        raise ValueError(f"the window ends at {end}, which is not after its start; check the dates")
    return opens, closes


def zone(text: str) -> str:
    try:
        # This one would make a plan depend on the machine.
        if text != "localtime":
            return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        pass
    likely = nearest(text[:100], zone_names().values()) or "Europe/London"
    raise ValueError(f"{quoted(text)} is not a time zone; write a name such as {likely}")


def _moment(text: str, *, is_end: bool) -> datetime:
    day, _, time = text.partition(" ")
    try:
        found = date.fromisoformat(day) if re.fullmatch(r"\d{4}-\d\d-\d\d", day) else None
    except ValueError:
        found = None
    if found is None or found.year not in _YEARS:
        raise ValueError(f"{quoted(day)} is not a date; write year, month and day, as 2027-01-10")
    minutes = timedelta(minutes=minute_of_day(time, is_end=is_end))
    return datetime(found.year, found.month, found.day) + minutes
