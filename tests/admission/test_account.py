"""The account against an oracle that looks at every minute."""

import random
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

from tests.admission.books import (
    SINCE,
    book_of,
    by_minute,
    given_of,
    network_of,
    request,
    wall_clocks,
)
from trunkline.admission import account
from trunkline.admission.book import Book
from trunkline.admission.clocks import Clock, minute_of
from trunkline.admission.peaks import booked_peaks
from trunkline.model.booking import Booking, Disjoint, Refusal
from trunkline.model.profile import Profile

ZONES = ("UTC", "Europe/London", "America/New_York", "Australia/Lord_Howe", "America/Havana")
SEASONS = (datetime(2027, 3, 6, tzinfo=UTC), datetime(2027, 9, 30, tzinfo=UTC))
DAYS = 42
"""Each season has a change of the clocks in every zone but UTC, on three different days."""


def random_request(rng, since, ends, dated):
    hours = sorted(rng.sample([*range(0, 200, 15), *range(200, 1440, 97)], 4))
    times = [f"{minute // 60}:{minute % 60:02}" for minute in hours]
    days = rng.choice(["", "", "Sun ", "Mon-Fri ", "Sat-Sun "])
    rates = [rng.randint(1, 70) for _ in range(2)]
    profile = f"{days}{times[1]}-{times[2]} {rates[0]}; {times[3]}-{times[0]} {rates[1]}"
    first, last = (since.date() + timedelta(day) for day in sorted(rng.choices(range(1, 40), k=2)))
    return request(
        str(rng.randrange(10)),
        ends,
        profile,
        time_zone=rng.choice(ZONES),
        traffic_class=rng.choice(["EF", "BE"]),
        first_date=rng.choice([None, first]),
        last_date=last if dated else rng.choice([None, last]),
    )


def loads(bookings, link, since, classes=("EF", "BE")):
    held = [x.request for x in bookings if link in x.links + x.protection]
    rates = (by_minute(one, since, DAYS) for one in held if one.traffic_class in classes)
    return sum(rates, np.zeros(DAYS * 1440))


@pytest.mark.parametrize("seed", range(8))
def test_no_link_is_ever_overbooked(seed):
    rng, since, network = random.Random(seed), SEASONS[seed % 2], network_of("AB BC AC")
    policy = "Set TimeZone Europe/London\nPeriod day daily 08:00-18:00\n"
    book = book_of(network, policy + "If Period=day and OA=EF then Allocate max 50%", since=since)
    minute = wall_clocks("Europe/London", since, DAYS).astype(np.int64) % 1440
    by_day, outcomes = (minute >= 8 * 60) & (minute < 18 * 60), set()
    for _ in range(50):
        one = random_request(rng, since, rng.choice(["AB", "AC", "ABC"]), dated=False)
        one = replace(one, protect=rng.choice([None, None, Disjoint.LINK]))
        before = dict(book.bookings)
        if rng.random() < 0.15:
            assert book.cancel(one.name) == before.get(one.name)
            continue
        tried = book.decide(one)
        assert book.bookings == before
        if isinstance(tried, Booking) and rng.random() < 0.5:
            book.commit(tried)
        else:
            assert book.admit(one) == tried
        assert book.bookings == (
            before if isinstance(tried, Refusal) else {**before, one.name: tried}
        )
        outcomes.add(type(tried))
        for link in network.link_index:
            assert loads(book.bookings.values(), link, since).max() <= 100
            assert loads(book.bookings.values(), link, since, ["EF"])[by_day].max() <= 50
    assert outcomes == {Booking, Refusal}
    assert set(Book(book.given, book.bookings.values()).fates.values()) == {"kept"}
    for name in list(book.bookings):
        book.cancel(name)
    assert not book.account.total.any()


@pytest.mark.parametrize("seed", range(8))
def test_what_fits_at_every_minute_is_admitted_and_the_peaks_are_exact(seed):
    rng, since, network = random.Random(seed), SEASONS[seed % 2], network_of("AB")
    book = book_of(
        network, "Set TimeZone America/New_York\nPeriod late Sun 01:30-05:00", since=since
    )
    for _ in range(30):
        one = random_request(rng, since, "AB", dated=True)
        others = [x for name, x in book.bookings.items() if name != one.name]
        room, wanted = 100 - loads(others, "A->B", since), by_minute(one, since, DAYS)
        result = book.admit(one)
        assert isinstance(result, Booking) == (wanted <= room).all()
        if isinstance(result, Refusal):
            assert result.shortage.most_mbps == room[wanted > room].min()
    bookings = book.bookings.values()
    minute = (wall_clocks("America/New_York", since, DAYS).astype(np.int64) - 3 * 1440) % 10080
    late = (minute >= 90) & (minute < 300)
    peaks = booked_peaks(network, bookings, book.given.rules.calendar, since)
    assert {one.period for one in peaks} == {"late", "default"}
    for situation, (classes, by_class, total) in peaks.items():
        during = late == (situation.period == "late")
        assert total[0] == loads(bookings, "A->B", since)[during].max()
        for name, peak in zip(classes, by_class, strict=True):
            assert peak[0] == loads(bookings, "A->B", since, [name])[during].max()


@pytest.mark.parametrize("zone", [*ZONES, "Europe/Dublin"])
@pytest.mark.parametrize("since", SEASONS, ids=["spring", "autumn"])
def test_a_clock_shows_the_latest_time_that_its_zone_has_reached(zone, since):
    minutes = minute_of(since) + np.arange(DAYS * 1440)
    shown = Clock(zone, minutes[0], minutes[-1]).minute_of_week(minutes)
    assert np.array_equal(shown, (wall_clocks(zone, since, DAYS).astype(int) + 3 * 1440) % 10080)


def test_a_clash_that_only_the_repeated_hour_brings_is_seen():
    book, day = book_of(network_of("AB")), date(2027, 10, 31)
    dates = {"first_date": day, "last_date": day}
    book.admit(request("x", profile="01:59-02:00 100M", time_zone="Europe/London", **dates))
    assert isinstance(book.decide(request("y", profile="01:10-01:20 1M", **dates)), Refusal)
    assert isinstance(book.decide(request("y", profile="00:10-00:59 1M", **dates)), Booking)


def test_bookings_without_end_clash_in_the_weeks_when_only_one_zone_has_changed():
    book = book_of(network_of("AB"))
    book.admit(request("london", profile="13:00-14:00 100M", time_zone="Europe/London"))
    one = request("york", profile="09:00-10:00 100M", time_zone="America/New_York")
    assert book.decide(one).shortage.hours == "09:00-10:00, first on 2027-03-14"
    assert book.admit(replace(one, last_date=date(2027, 3, 13))).links == ("A->B",)


def test_daily_profiles_in_one_zone_need_a_slot_for_each_window():
    one = request("x", profile="08:00-18:00 10M; 18:00-08:00 1M", time_zone="Europe/London")
    assert Book(given_of(network_of("AB")), expected=[one]).account.total.shape == (2, 2)


def test_a_request_that_would_make_the_account_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(account, "MAX_CELLS", 4)
    book = book_of(network_of("AB"))
    book.admit(request("old", profile="08:00-18:00 1M"))
    assert "over the limit" in book.admit(request("new", profile="09:00-18:00 1M")).reason
    book.cancel("old")
    assert book.admit(request("new", profile="09:00-18:00 1M")).links


def test_a_booking_that_is_over_holds_nothing():
    book = book_of(network_of("AB"))
    old = book.admit(request("old", profile="00:00-24:00 100M", last_date=date(2027, 1, 5)))
    later = Book(replace(book.given, since=SINCE + timedelta(2)), [old])
    assert later.admit(request("new")).links
    assert "is past" in later.decide(old.request).reason


@pytest.mark.parametrize("seed", range(6))
def test_the_most_that_would_fit_does_and_more_does_not(seed):
    rng, book = random.Random(seed), book_of(network_of("AB BC CD AD AC"), "Allocate max 77.7%")

    def capped(one, bits):
        windows = (x._replace(bits_per_s=min(x.bits_per_s, bits)) for x in one.profile.windows)
        return replace(one, profile=Profile(tuple(windows)))

    refused = 0
    for number in range(30):
        profile = f"08:00-18:00 {rng.uniform(1, 60):.4f}; 18:00-02:00 {rng.uniform(1, 60):.4f}"
        protect = rng.choice([None, Disjoint.NODE])
        one = request(str(number), rng.choice(["AB", "AC", "BCD"]), profile, protect=protect)
        if isinstance(result := book.admit(one), Refusal):
            refused, bits = refused + 1, round(result.shortage.most_mbps * 1e6)
            assert isinstance(book.decide(capped(one, bits)), Booking)
            assert isinstance(book.decide(capped(one, bits + 1)), Refusal)
    assert refused
