"""The calendar, against a clock that is stepped through minute by minute."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from trunkline.model.calendar import Calendar, Drain, Situation, Stretch

MINUTE = timedelta(minutes=1)
SUNDAY = 6 * 1440
LINK = frozenset({"A->B"})


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def changes(calendar, start, end):
    found, now = [], utc(start)
    while (now := calendar.next_boundary(now)) and now < utc(end):
        if calendar.situation_at(now) != calendar.situation_at(now - timedelta(microseconds=1)):
            found.append((f"{now:%d %H:%M}", calendar.situation_at(now)))
    return found


def sunday_period(start, end):
    week = (Stretch(0, "default"), Stretch(SUNDAY + start, "p"), Stretch(SUNDAY + end, "default"))
    return Calendar("Europe/London", week)


def test_a_start_that_does_not_exist_is_reached_when_the_clocks_jump():
    found = changes(sunday_period(90, 180), "2027-03-27", "2027-03-29")
    assert found == [("28 01:00", Situation("p")), ("28 02:00", Situation("default"))]


def test_a_start_that_occurs_twice_is_reached_once():
    found = changes(sunday_period(90, 180), "2027-10-30", "2027-11-01")
    assert found == [("31 00:30", Situation("p")), ("31 03:00", Situation("default"))]


def test_a_drain_in_the_repeated_hour_lasts_until_its_end_has_passed_twice():
    window = datetime(2027, 10, 31, 1, 15), datetime(2027, 10, 31, 1, 45)
    calendar = Calendar("Europe/London", drains=(Drain("works", LINK, window),))
    assert changes(calendar, "2027-10-30", "2027-11-01") == [
        ("31 00:15", Situation("default", LINK)),
        ("31 01:45", Situation("default")),
    ]


def test_windows_that_have_ended_can_be_left_out():
    window = datetime(2027, 1, 10, 2), datetime(2027, 1, 10, 4)
    calendar = Calendar(drains=(Drain("works", LINK, window),))
    assert len(list(calendar.situations_in_windows(utc("2027-01-10 03:59")))) == 1
    assert list(calendar.situations_in_windows(utc("2027-01-10 04:00"))) == []


@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/London", "2027-03-27"),
        ("Europe/London", "2027-10-30"),
        ("America/Santiago", "2027-04-03"),
        ("Australia/Lord_Howe", "2027-04-03"),
        ("UTC", "2027-01-02"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_boundaries_and_situations_agree_with_a_stepped_clock(zone, start, seed):
    rng, now = random.Random(seed), utc(start)
    minutes = sorted({0, *rng.sample(range(SUNDAY - 120, SUNDAY + 240), 12), SUNDAY + 1400})
    week = tuple(Stretch(minute, rng.choice("abc")) for minute in minutes)
    opens = datetime.fromisoformat(start) + rng.randrange(1300, 1600) * MINUTE
    window = opens, opens + rng.randrange(1, 300) * MINUTE
    calendar = Calendar(zone, week, (Drain("works", LINK, window),))
    latest, drained, before, boundary = datetime.min, set(), None, None
    for _ in range(3 * 1440):
        latest = max(latest, now.astimezone(ZoneInfo(zone)).replace(tzinfo=None))
        minute = latest.weekday() * 1440 + latest.hour * 60 + latest.minute
        situation = calendar.situation_at(now)
        assert situation.period == [period for first, period in week if first <= minute][-1]
        assert situation.drained or not window[0] <= latest < window[1]
        assert situation == before or boundary in (None, now)
        if situation.drained:
            drained.add(situation)
        before, boundary = situation, calendar.next_boundary(now)
        assert boundary > now
        now += MINUTE
    assert set(calendar.situations_in_windows()) == drained
