"""Small networks, books and requests, and a minute-by-minute oracle."""

from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from trunkline.admission.account import Given
from trunkline.admission.book import Book
from trunkline.model.booking import Request
from trunkline.model.network import Link, Network, Node
from trunkline.model.profile import parse_profile
from trunkline.policy import parse_policy
from trunkline.policy.consumers.admission import AdmissionRules

SINCE = datetime(2027, 1, 4, tzinfo=UTC)
ALWAYS = "00:00-24:00 10M"


def network_of(pairs: str, capacity: float = 100, **attributes: dict) -> Network:
    """`AB BC` has both directions of two links. `AB={...}` gives one further attributes."""
    names, links = sorted(set(pairs) - {" "}), []
    for pair in pairs.split():
        values = {"capacity_mbps": capacity, "metric": 1, **attributes.get(pair, {})}
        for a, b in (pair, pair[::-1]):
            earlier = sum(link.id.startswith(f"{a}->{b}") for link in links)
            name = f"{a}->{b}" + (f"#{earlier + 1}" if earlier else "")
            links.append(Link(name, names.index(a), names.index(b), **values))
    return Network(tuple(map(Node, names)), tuple(links))


def given_of(network: Network, policy: str = "", since=SINCE, **more) -> Given:
    return Given(network, AdmissionRules(parse_policy(policy, "x.policy"), network), since, **more)


def book_of(network: Network, policy: str = "", **more) -> Book:
    return Book(given_of(network, policy, **more))


def request(name: str, ends: str = "AB", profile: str = ALWAYS, **more) -> Request:
    return Request(name, ends[0], tuple(ends[1:]), parse_profile(profile), **more)


@cache
def wall_clocks(zone: str, since: datetime, days: int) -> np.ndarray:
    """For each minute, the latest time that the zone's clocks have shown."""
    instants = (since + timedelta(minutes=minute) for minute in range(days * 1440))
    shown = [instant.astimezone(ZoneInfo(zone)).replace(tzinfo=None) for instant in instants]
    return np.maximum.accumulate(np.array(shown, "datetime64[m]"))


@cache
def by_minute(one: Request, since: datetime, days: int) -> np.ndarray:
    """Mbit/s, straight from the windows."""
    wall = wall_clocks(one.time_zone, since, days)
    rate = np.zeros(len(wall))
    for window in one.profile.windows:
        shifted = (wall - np.timedelta64(window.start, "m")).astype(np.int64)
        weekday = (shifted // 1440 + 3) % 7
        rate[np.isin(weekday, window.days) & (shifted % 1440 < window.minutes)] = window.bits_per_s
    day = wall.astype("datetime64[D]")
    rate[day < np.datetime64(one.first_date or "1970-01-01")] = 0
    rate[day > np.datetime64(one.last_date or "2999-01-01")] = 0
    return rate / 1e6
