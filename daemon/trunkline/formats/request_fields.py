"""The fields of a request that are more than a name or a number. Each raises ValueError."""

import re
from contextlib import suppress
from datetime import date

from trunkline.errors import nearest
from trunkline.formats.link_table import NO_WORDS, YES_WORDS
from trunkline.model.booking import YEARS, Disjoint, Request
from trunkline.model.time_zones import zone_names
from trunkline.model.units import quoted

# A spreadsheet may add the time of midnight.
_DATE = re.compile(r"([0-9]{4})([-/.])([0-9]{1,2})\2([0-9]{1,2})(?:[T ]0?0:00(?::00)?)?")
# Every window occurs in two weeks, even if daylight saving skips it once.
_SURE_DAYS = 14


def parse_date(text: str) -> date:
    match, found = _DATE.fullmatch(text.strip()), None
    with suppress(ValueError):
        found = match and date(int(match[1]), int(match[3]), int(match[4]))
    if not found:
        raise ValueError(f"{quoted(text)} is not a date; write year, month and day, as 2027-01-10")
    if found.year not in YEARS:
        raise ValueError(f"{quoted(text)} is not in the years {YEARS[0]} to {YEARS[-1]}; check it")
    return found


def parse_zone(text: str) -> str:
    if zone := zone_names().get(text.strip().casefold()):
        return zone
    likely = nearest(text[:100], zone_names().values()) or "Europe/London"
    raise ValueError(f"{quoted(text)} is not a time zone; write a name such as {likely}")


def parse_protection(text: str) -> Disjoint | None:
    word = text.strip().casefold()
    if word in (*NO_WORDS, "none"):
        return None
    with suppress(ValueError):
        return Disjoint.LINK if word in YES_WORDS else Disjoint(word)
    raise ValueError(f"{quoted(text)} is no kind of protection; write link, node, srlg or no")


def require_a_window(request: Request) -> None:
    """Dates that miss every window are a slip, which would be admitted and reserve nothing."""
    start, end = request.start, request.end
    if not (start and end and request.profile.peak_mbps) or (end - start).days > _SURE_DAYS:
        return
    if not request.mbps_at(start) and request.next_change(start) is None:
        raise ValueError(
            f"it reserves nothing from {request.first_date} to {request.last_date}; "
            "check the dates against the profile's days and hours"
        )
