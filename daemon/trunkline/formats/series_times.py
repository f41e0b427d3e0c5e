"""The times of a series, as people and programs write them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo

from trunkline.model.units import quoted

_SECONDS = re.compile(r"[0-9]{1,19}(?:[.,][0-9]{1,9})?")
_DATE = re.compile(r"([0-9]{1,4})([/.-])([0-9]{1,2})\2([0-9]{1,4})(?:(?:T|,? +)(.+))?")
_CLOCK = re.compile(r"([0-9]{1,2})(:[0-9:.,]+) ?([AP]M)? ?(Z|UTC|GMT|[+-][0-9:]{2,5})?")
_LATEST = datetime(3000, 1, 1, tzinfo=UTC).timestamp()
_EXAMPLE = "2027-01-31T08:00:00Z"


class TimeReader:
    """Reads one column's times as seconds of the epoch. Those without a zone are in `zone`."""

    def __init__(self, texts: Iterable[str], zone: tzinfo) -> None:
        self._zone = zone
        self._numbers: bool | None = None
        dates = [date for date in map(_DATE.fullmatch, set(texts)) if date and len(date[1]) <= 2]
        self._day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
        self._month_first = any(int(date[3]) > 12 for date in dates)

    def __call__(self, text: str) -> float:
        """Raises ValueError."""
        is_number = _SECONDS.fullmatch(text) is not None
        seconds = float(text.replace(",", ".")) if is_number else self._instant(text).timestamp()
        if self._numbers not in (None, is_number):
            raise ValueError(f"{quoted(text)} mixes numbers with dates; write all times one way")
        self._numbers = is_number
        if not 0 <= seconds < _LATEST:
            mend = "give seconds, not milliseconds" if is_number else "check the year"
            raise ValueError(f"{quoted(text)} is not between the years 1970 and 3000; {mend}")
        return seconds

    def _instant(self, text: str) -> datetime:
        iso = self._as_iso(text)
        try:
            time = datetime.fromisoformat(iso)
        except ValueError:
            raise ValueError(f"{quoted(text)} is not a time; write it like {_EXAMPLE}") from None
        if time.tzinfo is not None:
            return time
        time = time.replace(tzinfo=self._zone)
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise ValueError(
                f"the clocks of {self._zone} skip or repeat {quoted(text)}; give the times with "
                f"their zone, like {_EXAMPLE}"
            )
        return time

    def _as_iso(self, text: str) -> str:
        date = _DATE.fullmatch(" ".join(text.upper().split()))
        if date is None:
            return text
        year, month, day = date[1], date[3], date[4]
        if len(year) <= 2:
            if self._day_first == self._month_first or len(date[4]) < 4:
                raise ValueError(
                    f"{quoted(text)} does not show which is the day, the month and the year; "
                    f"write dates like {_EXAMPLE}"
                )
            day, month, year = date.group(1, 3, 4) if self._day_first else date.group(3, 1, 4)
        return f"{year}-{month:0>2}-{day:0>2}T{_as_iso_clock(date[5] or '00:00')}"


def _as_iso_clock(text: str) -> str:
    clock = _CLOCK.fullmatch(text)
    if clock is None or (clock[3] and not 1 <= int(clock[1]) <= 12):
        return text
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "PM") if clock[3] else int(clock[1])
    return f"{hour:02}{clock[2]}{'Z' if clock[4] in ('UTC', 'GMT') else clock[4] or ''}"


def time_text(time: datetime) -> str:
    """ISO 8601, in UTC."""
    return time.astimezone(UTC).isoformat().replace("+00:00", "Z")
