from datetime import datetime

from hypothesis import given
from hypothesis import strategies as st

from trunkline.policy import parse_policy

DAYS = ["Mon", "tuesday", "WED", "Thurs", "Fri", "Saturday", "Sun"]
_DAY, _HOUR = st.integers(0, 6), st.integers(0, 23)


@given(_DAY, _DAY, _HOUR, st.integers(1, 23))
def test_a_period_covers_its_hours(first: int, last: int, start: int, hours: int) -> None:
    text = f"Period p {DAYS[first]}-{DAYS[last]} {start}:00-{(start + hours) % 24:02}:00"
    (period,) = parse_policy(text, "x").rules[0].effects
    days = range(first, last + 1 if last >= first else last + 8)
    expected = sorted((day * 24 + start + hour) % 168 for day in days for hour in range(hours))
    assert [m / 60 for span in period.spans for m in range(*span, 60)] == expected


def test_midnight_may_end_a_day_or_a_window() -> None:
    text = "Period p daily 00:00-24:00\nDuring 2027-01-10 23:00 to 2027-01-10 24:00 Drain Link A-B"
    (period,), (drain,) = (rule.effects for rule in parse_policy(text, "x").rules)
    assert sum(end - start for start, end in period.spans) == 7 * 24 * 60
    assert drain.window == (datetime(2027, 1, 10, 23), datetime(2027, 1, 11))
