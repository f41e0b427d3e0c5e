"""Reads the numbers in rules. Each raises ValueError with `what is wrong; how to mend it`."""

from ipaddress import ip_network

from trunkline.model.plan import BarrierShape
from trunkline.model.units import (
    parse_bandwidth,
    parse_delay,
    parse_duration,
    parse_fraction,
    parse_number,
    quoted,
)
from trunkline.policy.rules import Amount

MAX_COUNT = 1_000_000
MAX_LOOK_AHEAD = 100
MAX_PRIORITY = 2**31 - 1
LONGEST_DURATION_S = 366 * 86400


def bandwidth(text: str) -> float:
    return parse_bandwidth(text)


def positive_bandwidth(text: str) -> float:
    return _above_zero(text, parse_bandwidth(text))


def positive_number(text: str) -> float:
    return _above_zero(text, parse_number(text))


def percentage(text: str) -> float:
    """The sign is required, because a bare 0.5 could be half or half a percent."""
    if text.endswith("%"):
        return parse_fraction(text)
    number = parse_number(text)
    if number == 0:
        return 0.0
    readings = f"{text}% or {number * 100:g}%" if number <= 1 else f"{text}%"
    raise ValueError(f"{quoted(text)} has no percent sign; write {readings}")


def share(text: str) -> float:
    return _within(text, percentage(text), 0, 1, "0% to 100%")


def step(text: str) -> float:
    return _above_zero(text, share(text))


def overprovision(text: str) -> float:
    return _within(text, percentage(text), 0, 100, "0% to 10000%")


def percentile(text: str) -> float:
    return _within(text, parse_number(text.removesuffix("%")), 0, 100, "0 to 100")


def weight(text: str) -> float:
    return _within(text, parse_number(text), 0.001, 1000, "0.001 to 1000")


def cost(text: str) -> float:
    return _within(text, parse_number(text), 0, 1e9, "0 to 1000000000")


def rate(text: str) -> float:
    return _within(text, parse_number(text), 1e-9, 1000, "0.000000001 to 1000")


def amount(text: str) -> Amount:
    return Amount(share(text), True) if text.endswith("%") else Amount(bandwidth(text), False)


def delay(text: str) -> float:
    return parse_delay(text)


def duration(text: str) -> float:
    return _within(text, parse_duration(text), 0, LONGEST_DURATION_S, "0s to 366d")


def interval(text: str) -> float:
    return _within(text, parse_duration(text), 1, LONGEST_DURATION_S, "1s to 366d")


def prefix(text: str) -> str:
    try:
        return str(ip_network(text))
    except ValueError:
        mend = "write the first address and the length, as in 192.0.2.0/24"
        raise ValueError(f"{quoted(text)} is not an address prefix; {mend}") from None


def tolerance(text: str) -> float:
    value = _above_zero(text, percentage(text))
    if value >= 1:
        raise ValueError(f"{quoted(text)} is too large for a tolerance; write less than 100%")
    return value


def exponent(text: str) -> float:
    value = parse_number(text, signed=True)
    if value < 1:
        raise ValueError(f"{quoted(text)} is too small for an exponent; write 1 or more")
    return value


def barrier_strength(text: str) -> float:
    return _within(text, parse_number(text), *BarrierShape.STRENGTHS, "0.000001 to 1000000")


def barrier_exponent(text: str) -> float:
    return _within(text, parse_number(text), *BarrierShape.EXPONENTS, "1 to 50")


def barrier_width(text: str) -> Amount:
    if text.endswith("%"):
        width = _within(text, percentage(text), BarrierShape.NARROWEST, 1, "0.01% to 100%")
        return Amount(width, True)
    return Amount(positive_bandwidth(text), False)


def count(text: str) -> int:
    return _whole(text, 1, MAX_COUNT)


def look_ahead(text: str) -> int:
    return _whole(text, 0, MAX_LOOK_AHEAD)


def priority(text: str) -> int:
    return _whole(text, 0, MAX_PRIORITY)


def _whole(text: str, least: int, most: int) -> int:
    if text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most:
        return int(text)
    raise ValueError(f"{quoted(text)} cannot be used; write a whole number from {least} to {most}")


def _within(text: str, value: float, least: float, most: float, allowed: str) -> float:
    if not least <= value <= most:
        raise ValueError(f"{quoted(text)} is out of range; write a value from {allowed}")
    return value


def _above_zero(text: str, value: float) -> float:
    if value == 0:
        raise ValueError(f"{quoted(text)} is zero; write a value above zero")
    return value
