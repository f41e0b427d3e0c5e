from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from tests.admission.books import by_minute, request
from trunkline.errors import InputError
from trunkline.formats.booking_json import booking_from_json, booking_to_json, request_from_json
from trunkline.model.booking import Booking, Disjoint
from trunkline.model.profile import parse_profile


@pytest.mark.parametrize(
    ("text", "spelt"),
    [
        ("8:00 \u2013 18:00  1.5 Gbps;18:00-0:00 1;", "08:00-18:00 1500M; 18:00-24:00 1M"),
        ("fri-monday, Wed 22:07-06:00 1k", "Mon,Wed,Fri-Sun 22:07-06:00 0.001M"),
        ("daily 00:00-24:00 0", "00:00-24:00 0M"),
    ],
)
def test_a_profile_reads_back_from_its_text(text, spelt):
    assert str(parse_profile(text)) == spelt
    assert parse_profile(spelt) == parse_profile(text)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("08:00-18:00 10M; 06:00-22:00 5M", "'06:00-22:00 5M' and '08:00-18:00 10M' overlap"),
        ("Sun 22:00-02:00 1M; Mon 01:59-03:00 2M", "'Sun 22:00-02:00 1M' and 'Mon 01:59"),
        ("08:00-18:00 1M; 08:00-18:00 1M", "overlap"),
        ("08:00-08:00 1M", "no time or all day"),
        ("24:00-08:00 1M", "not a time of day"),
        ("08:00-18:00", "not a window"),
        ("08:00-18:00 1M, 18:00-08:00 2M", "semicolon"),
        ("Mo 08:00-18:00 1M", "not a day"),
        ("08:00-18:00 -1M", "negative"),
        ("08:00-18:00 1e-9", "between 1 bit/s"),
        (";", "1 to 336 windows"),
        ("08:00-18:00 1M;" * 2000, "characters"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_profile_is_explained(text, complaint):
    with pytest.raises(ValueError, match=complaint):
        parse_profile(text)


@pytest.mark.parametrize("day", [date(2027, 3, 26), date(2027, 10, 29)])
def test_following_the_boundaries_gives_the_rate_of_every_minute(day):
    profile = "00:30-01:10 1M; 01:10-01:40 2M; 01:50-03:00 3M; Sun 23:00-00:10 4M"
    dates = {"first_date": day + timedelta(1), "last_date": day + timedelta(3)}
    one = request("x", profile=profile, time_zone="Europe/London", **dates)
    now = since = datetime(day.year, day.month, day.day, tzinfo=UTC)
    followed = np.zeros(5 * 1440)
    while now:
        followed[(now - since) // timedelta(minutes=1) :] = one.mbps_at(now)
        now = one.next_boundary(now + timedelta(seconds=20))
    assert np.array_equal(followed, by_minute(one, since, 5))


def test_a_booking_reads_back_from_json():
    full = {"last_date": date(2027, 5, 1), "protect": Disjoint.NODE, "max_delay_ms": 2.5}
    for more in ({}, {**full, "traffic_class": "EF", "time_zone": "Asia/Tokyo"}):
        booking = Booking(request("x", "ABC", **more), ("A->B",), ("A->C", "C->B"), "why")
        assert booking_from_json({**booking_to_json(booking), "later": 1}) == booking
    with pytest.raises(InputError, match="format 1"):
        booking_from_json({**booking_to_json(booking), "format": 2})


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"profile": None}, "'profile' is missing"),
        ({"name": 7}, "not text"),
        ({"to": [1]}, "list of texts"),
        ({"to": []}, "names 0 nodes"),
        ({"to": "A"}, "starts and ends"),
        ({"timezone": "UTC"}, "did you mean 'time_zone'"),
        ({"time_zone": "../etc/passwd"}, "not a time zone"),
        ({"first_date": "2027-02-30"}, "not a date"),
        ({"first_date": "2027-02-03", "last_date": "2027-02-02"}, "before the first"),
        ({"max_delay_ms": float("nan")}, "milliseconds"),
    ],
)
def test_a_bad_request_is_explained(change, complaint):
    with pytest.raises(InputError, match=complaint):
        request_from_json({"name": "x", "from": "A", "to": "B", "profile": "0:00-1:00 1", **change})


@pytest.mark.parametrize(
    ("profile", "day", "occurs"),
    [
        ("Sat 08:00-09:00 1M", "2027-03-13", True),
        ("Sat 08:00-09:00 1M", "2027-03-14", False),
        ("Sat 23:00-01:00 1M", "2027-03-14", True),
        ("00:00-24:00 1M", "2027-03-14", True),
        ("02:00-03:00 1M", "2027-03-14", False),
        ("02:00-03:01 1M", "2027-03-14", True),
    ],
)
def test_dates_that_miss_every_window_are_an_error(profile, day, occurs):
    fields = {"name": "x", "from": "A", "to": "B", "profile": profile}
    fields |= {"first_date": day, "last_date": day}
    if occurs:
        assert str(request_from_json(fields, "America/New_York").profile) == profile
    else:
        with pytest.raises(InputError, match=f"reserves nothing from {day} to {day}"):
            request_from_json(fields, "America/New_York")
