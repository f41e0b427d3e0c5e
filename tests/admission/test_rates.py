"""Steps through a stretch of time, against each booking's own rate at every minute."""

import random
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import pytest

from trunkline.admission.rates import Stretch
from trunkline.model.booking import Booking, Request
from trunkline.model.profile import parse_profile

ZONES = "Europe/London", "America/New_York", "Australia/Lord_Howe", "Asia/Kathmandu", "UTC"
# The clocks change in London, New York and on Lord Howe Island, and then the year does.
DAYS = (3, 31), (10, 27), (3, 10), (11, 3), (4, 7), (10, 6), (12, 31)


def booking(profile, zone="UTC", links=("A->B",), **dates):
    return Booking(
        Request("x", "A", ("B",), parse_profile(profile), time_zone=zone, **dates), links
    )


def random_booking(chance, day):
    cuts = sorted(chance.sample(range(0, 240, 15), 3) + chance.sample(range(240, 1440), 3))
    times = [f"{minute // 60}:{minute % 60:02}" for minute in cuts]
    days = "daily", "Sat", "Sun", "Mon-Fri"
    windows = [
        f"{chance.choice(days)} {start}-{end} {chance.randint(1, 99)}M"
        for start, end in pairwise([*times, times[0]])
    ]
    first, last = sorted(day + timedelta(chance.randint(-3, 3)) for _ in "12")
    dates = {"first_date": chance.choice([None, first]), "last_date": chance.choice([None, last])}
    return booking("; ".join(windows), chance.choice(ZONES), **dates)


@pytest.mark.parametrize("seed", range(2 * len(DAYS)))
def test_the_steps_are_the_sum_of_the_rates_at_each_minute(seed):
    chance, day = random.Random(seed), date(2030, *DAYS[seed % len(DAYS)])
    since = datetime(day.year, day.month, day.day, tzinfo=UTC) - timedelta(
        minutes=chance.randint(600, 900)
    )
    bookings, expected = [random_booking(chance, day) for _ in range(6)], []
    for instant in (since + timedelta(minutes=minute) for minute in range(48 * 60)):
        mbps = sum(one.request.mbps_at(instant) for one in bookings)
        if not expected or expected[-1][1] != mbps:
            expected.append((instant, mbps))
    assert len(expected) > 1
    assert Stretch(since, since + timedelta(hours=48)).steps(bookings) == expected


def test_a_broken_booking_reserves_nothing_and_part_of_a_minute_counts():
    noon = datetime(2030, 1, 1, 12, tzinfo=UTC)
    stretch = Stretch(noon - timedelta(seconds=10), noon + timedelta(seconds=10))
    bookings = [booking("12:00-13:00 5M"), booking("00:00-24:00 7M", links=())]
    assert stretch.steps(bookings) == [(noon - timedelta(minutes=1), 0), (noon, 5)]
