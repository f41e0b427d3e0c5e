"""Reads the numbers in rules. Each raises ValueError with `what is wrong; how to mend it`."""

from trunkline.model.units import parse_bandwidth, parse_fraction, parse_number, quoted

MAX_COUNT = 1_000_000
MAX_PRIORITY = 2**31 - 1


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


def count(text: str) -> int:
    return _whole(text, 1, MAX_COUNT)


def priority(text: str) -> int:
    return _whole(text, 0, MAX_PRIORITY)


def _whole(text: str, least: int, most: int) -> int:
    if text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most:
        return int(text)
    raise ValueError(f"{quoted(text)} cannot be used; write a whole number from {least} to {most}")


def _above_zero(text: str, value: float) -> float:
    if value == 0:
        raise ValueError(f"{quoted(text)} is zero; write a value above zero")
    return value
