"""Numbers and quantities as people write them. Parsers raise ValueError with a mend."""

import re
from collections.abc import Iterable
from enum import Enum
from fractions import Fraction

LARGEST = 1e12
"""No quantity is larger, so that sums and powers of them stay finite."""


class Notation(Enum):
    """What is known about the decimal mark. It only decides numbers like 1,000 and 1.000."""

    PLAIN = "a point is a decimal mark, and a comma could be either"
    POINT = "a point is a decimal mark, and a comma groups digits"
    COMMA = "a comma is a decimal mark, and a point groups digits"
    UNKNOWN = "either mark could be either"


_SPACES = " \u00a0\u202f\u2009"
_GROUPERS = f"{_SPACES}_'\u2019"
_QUANTITY = re.compile(
    rf"([-+\u2212]?)([.,]?[0-9](?:[0-9.,]|[{_GROUPERS}](?=[0-9]))*)"
    rf"(?:[eE]([-+]?[0-9]{{1,4}}))?[{_SPACES}]*(.*)",
    re.DOTALL,
)
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = (
    rf"[0-9]*|[1-9][0-9]{{0,2}}(?:(?:[{_GROUPERS}MARK][0-9]{{2}})*[{_GROUPERS}MARK][0-9]{{3}})+"
)
_WITH_POINT = re.compile(rf"({_GROUPED.replace('MARK', ',')})(?:\.([0-9]*))?")
_WITH_COMMA = re.compile(rf"({_GROUPED.replace('MARK', '.')})(?:,([0-9]+))?")
MAX_NUMBER_CHARACTERS = 80

_PREFIXES = {"": -6, "k": -3, "m": 0, "g": 3, "t": 6}
_BIT_RATES = ("bit/s", "bits/s", "bit/sec", "bits/sec", "bps", "b/s", "bit", "bits", "b", "")
_BANDWIDTH_UNITS = {
    prefix + rate: power
    for prefix, power in _PREFIXES.items()
    for rate in _BIT_RATES
    if prefix + rate
}
_BYTES = re.compile(r"[kKmMgGtT]?i?(?:B|B/[sS]|Bps|(?i:bytes?(?:/s)?))")
_DELAY_UNITS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 3),
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 0),
    **dict.fromkeys(("us", "\u03bcs", "usec", "microsecond", "microseconds"), -3),
    "ns": -6,
}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
    **dict.fromkeys(("w", "week", "weeks"), 7 * 86400),
}
_FRACTION_UNITS = {"%": -2, "percent": -2, "pct": -2}


def parse_bandwidth(text: str, *, unit: str = "", notation: Notation = Notation.PLAIN) -> float:
    """Mbit/s. A bare number is in `unit`, or else in Mbit/s."""
    digits, power, written = _split(text, notation, "a bandwidth such as 100, 100M or 2.5 Gbit/s")
    return _scaled(text, digits, power + bandwidth_power(written or unit))


def parse_delay(text: str, *, unit: str = "", notation: Notation = Notation.PLAIN) -> float:
    """Milliseconds. A bare number is in `unit`, or else in milliseconds."""
    digits, power, written = _split(text, notation, "a delay such as 5, 5ms or 250us")
    return _scaled(text, digits, power + delay_power(written or unit))


def parse_duration(text: str) -> float:
    """Seconds. The unit is required."""
    digits, power, written = _split(text, Notation.PLAIN, "a duration such as 30s, 10min or 6h")
    if written.casefold() not in _SECONDS:
        raise ValueError(f"{quoted(text)} has no unit of time; write s, min, h or d after it")
    return _scaled(text, digits, power) * _SECONDS[written.casefold()]


def parse_fraction(text: str, *, unit: str = "", notation: Notation = Notation.PLAIN) -> float:
    """`80%` and `0.8` are both 0.8. Only a percentage may exceed 1."""
    digits, power, written = _split(text, notation, "a share such as 1% or 0.01")
    value = _scaled(text, digits, power + fraction_power(written or unit))
    if value > 1 and not (written or unit):
        raise ValueError(f"{quoted(text)} is more than 1; write {text.strip()}% for a percentage")
    return value


def parse_number(text: str, *, signed: bool = False, notation: Notation = Notation.PLAIN) -> float:
    """A number without a unit."""
    digits, power, written = _split(text, notation, "a number", signed=signed)
    if written:
        raise ValueError(f"{quoted(text)} is not a plain number; remove {quoted(written)}")
    return _scaled(text, digits, power)


def bandwidth_power(unit: str) -> int:
    """The power of ten that turns `unit` into Mbit/s. A lower-case m is mega, as on routers."""
    if counts_bytes(unit):
        raise ValueError(
            f"{quoted(unit)} counts bytes, and bandwidth is in bits; write kbit/s, Mbit/s or "
            "Gbit/s, and multiply by 8 if bytes were meant"
        )
    return _power(unit, _BANDWIDTH_UNITS, "bandwidth; use bit/s, kbit/s, Mbit/s, Gbit/s or Tbit/s")


def counts_bytes(unit: str) -> bool:
    return _BYTES.fullmatch(unit) is not None


def delay_power(unit: str) -> int:
    """The power of ten that turns `unit` into milliseconds."""
    return _power(unit, _DELAY_UNITS, "delay; use us, ms or s")


def seconds_in(unit: str) -> Fraction:
    if unit.casefold() in _SECONDS:
        return Fraction(_SECONDS[unit.casefold()])
    return Fraction(10) ** (_power(unit, _DELAY_UNITS, "time; use ms, s, min, h or d") - 3)


def fraction_power(unit: str) -> int:
    """The power of ten that turns `unit` into a fraction."""
    return _power(unit, _FRACTION_UNITS, "a share; use %, or a bare fraction")


def notation_of(texts: Iterable[str], otherwise: Notation) -> Notation:
    """The notation that the unambiguous numbers among `texts` agree on."""
    seen = set()
    for text in texts:
        match = _QUANTITY.fullmatch(text) if len(text) <= MAX_NUMBER_CHARACTERS else None
        if match and not _AMBIGUOUS.fullmatch(match[2]):
            point, comma = _WITH_POINT.fullmatch(match[2]), _WITH_COMMA.fullmatch(match[2])
            if bool(point) != bool(comma):
                seen.add(Notation.POINT if point else Notation.COMMA)
    if len(seen) > 1:
        return Notation.UNKNOWN
    return seen.pop() if seen else otherwise


def format_bandwidth(mbps: float) -> str:
    rounded = float(f"{mbps:.4g}")
    for unit, size in (("Tbit/s", 1e6), ("Gbit/s", 1e3), ("Mbit/s", 1.0), ("kbit/s", 1e-3)):
        if abs(rounded) >= size:
            return f"{_significant(rounded / size, 4)} {unit}"
    return f"{_significant(rounded * 1e6, 4)} bit/s" if rounded else "0 Mbit/s"


def format_delay(ms: float) -> str:
    return f"{_significant(ms, 3)} ms"


def format_percent(fraction: float) -> str:
    """One decimal, and two significant digits below 1%."""
    percent = fraction * 100
    return f"{_significant(percent, 2) if abs(percent) < 1 else _trimmed(f'{percent:.1f}')}%"


def quoted(text: str) -> str:
    """A user's text as a message shows it: short, on one line and safe for a terminal."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _significant(value: float, digits: int) -> str:
    exponent = f"{value:e}".partition("e")[2]
    return _trimmed(f"{value:.{max(0, digits - 1 - int(exponent or 0))}f}")


def _trimmed(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number else number


def _power(unit: str, powers: dict[str, int], advice: str) -> int:
    if not unit:
        return 0
    power = powers.get(unit.casefold())
    if power is None:
        raise ValueError(f"{quoted(unit)} is not a unit of {advice}")
    return power


def _split(
    text: str, notation: Notation, expected: str, *, signed: bool = False
) -> tuple[str, int, str]:
    """Digits that float() reads, their power of ten, and the unit."""
    text = text.strip()
    match = _QUANTITY.fullmatch(text) if len(text) <= MAX_NUMBER_CHARACTERS else None
    parts = _whole_and_decimals(match[2], notation) if match else None
    if not match or not parts:
        raise ValueError(f"{quoted(text)} is not a number that can be used; write {expected}")
    sign, _, power, unit = match.groups()
    whole = parts[1] if parts[1].isdigit() else re.sub("[^0-9]", "", parts[1])
    digits = f"{whole or 0}.{parts[2] or 0}"
    if sign not in ("", "+") and float(digits):
        if not signed:
            raise ValueError(f"{quoted(text)} is negative; write zero or more")
        digits = "-" + digits
    return digits, int(power or 0), unit


def _whole_and_decimals(number: str, notation: Notation) -> re.Match[str] | None:
    if not _AMBIGUOUS.fullmatch(number):
        return _WITH_POINT.fullmatch(number) or _WITH_COMMA.fullmatch(number)
    if notation is Notation.COMMA:
        return _WITH_COMMA.fullmatch(number)
    if notation is Notation.POINT or (notation is Notation.PLAIN and "." in number):
        return _WITH_POINT.fullmatch(number)
    whole, decimals = number[:-4], number[-3:]
    raise ValueError(
        f"{quoted(number)} is ambiguous: its mark may group thousands or start the decimals; "
        f"write {whole}{decimals} or {number}0"
    )


def _scaled(text: str, digits: str, power: int) -> float:
    # Moving the exponent rounds once, so that 0.1G and 100M are the same float.
    value = float(f"{digits}e{power}")
    if abs(value) > LARGEST:
        raise ValueError(f"{quoted(text)} is too large; check the number and its unit")
    return value
