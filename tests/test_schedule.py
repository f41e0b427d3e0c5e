"""When dimensioning is due, through stalls, jumps and changes of the clocks."""

from datetime import UTC, datetime, timedelta

import pytest

from trunkline.policy import parse_policy
from trunkline.schedule import Schedule

HOUR = timedelta(hours=1)


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def schedule(rules, start):
    return Schedule(parse_policy(rules, "p"), HOUR, utc(start))


def runs(rules, start, hours):
    watched = schedule(rules, start)
    minutes = (utc(start) + timedelta(minutes=step) for step in range(hours * 60 + 1))
    return [f"{now:%a %H:%M}" for now in minutes if watched.take_due(now)]


def test_the_configured_interval_holds_only_without_a_dimension_statement():
    assert runs("", "2027-01-04 00:00", 2) == ["Mon 01:00", "Mon 02:00"]
    assert runs("Dimension every 90min", "2027-01-04 00:00", 3) == ["Mon 01:30", "Mon 03:00"]


def test_statements_add_up_and_go_by_the_time_zone():
    rules = "Set TimeZone Asia/Tokyo\nDimension every Sunday at 20:00\nDimension every 30h"
    assert runs(rules, "2027-01-02 00:00", 48) == ["Sun 06:00", "Sun 11:00"]


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ("2027-03-27 00:00", ["Sat 01:30", "Sun 01:00", "Mon 00:30"]),
        ("2027-10-30 00:00", ["Sat 00:30", "Sun 00:30", "Mon 01:30"]),
    ],
    ids=["a time that does not exist", "a time that occurs twice"],
)
def test_each_day_has_one_run_when_the_clocks_change(start, expected):
    assert runs("Set TimeZone Europe/London\nDimension every day at 01:30", start, 60) == expected


def test_slots_that_pass_in_a_stall_become_one_late_run():
    watched = schedule("Rule nightly: Dimension every day at 02:00", "2027-01-04 00:00")
    assert watched.take_due(utc("2027-01-09 15:00")).rule == "nightly"
    assert watched.take_due(utc("2027-01-09 15:01")) is None
    assert watched.next.time == utc("2027-01-10 02:00")


def test_setting_the_clock_back_does_not_put_the_next_run_off():
    watched = schedule("", "2037-01-04 00:00")
    assert watched.take_due(utc("2037-01-04 00:40")) is None
    assert watched.take_due(utc("2027-01-04 12:00")) is None
    assert watched.next.time == utc("2027-01-04 12:20")
