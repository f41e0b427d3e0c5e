"""Reads what each action of a type-checked statement does."""

from collections.abc import Callable
from datetime import datetime
from typing import TypeVar

from trunkline.model.calendar import DEFAULT_PERIOD, MINUTES_PER_DAY
from trunkline.model.units import quoted
from trunkline.policy import limits, quantities, times
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError, Position, suggest
from trunkline.policy.printer import action_text, value_text
from trunkline.policy.rules import (
    ALLOCATE_MAX,
    ALLOCATE_MIN,
    Amount,
    Assignment,
    Avoid,
    DrainLink,
    Effect,
    LspSetup,
    Order,
    PeriodTimes,
    Recurrence,
    SettingValue,
)
from trunkline.policy.syntax import Action, Name, Path, Shares, Value
from trunkline.policy.vocabulary import SETTINGS

_Read = TypeVar("_Read")
_PERCENTILES = {"Minimum": 0.0, "Maximum": 100.0}


def read_value(read: Callable[[str], _Read], value: Value, near: Position) -> _Read:
    """Turns the ValueError of `read` into a PolicyError at the value."""
    try:
        return read(value.text if isinstance(value, Name) else value_text(value))
    except ValueError as error:
        raise bad_value(near if isinstance(value, Path | Shares) else value.at, error) from None


def bad_value(at: Position, what_and_mend: str | ValueError) -> PolicyError:
    message, _, advice = str(what_and_mend).rpartition("; ")
    return PolicyError(Diagnostic(Code.BAD_VALUE, at, message, advice))


def effects_of(action: Action, window: tuple[datetime, datetime] | None) -> list[Effect]:
    """Raises PolicyError for a value that cannot be used."""
    text, at = action_text(action), action.at
    if action.setting:
        return [Assignment(action.setting, _setting_value(action), action.verb != "Set", text)]
    match action.verb, action.arguments:
        case "SetupLSP", (Path() as path, amount):
            bandwidth = read_value(quantities.positive_bandwidth, amount, at)
            return [LspSetup(_of_two_nodes_or_more(path), bandwidth, text)]
        case "Avoid", (Name(kind), Name() | Path() as target):
            return [Avoid(kind, checked_link(target) if isinstance(target, Path) else target, text)]
        case "Overprovision", (amount,):
            extra = read_value(quantities.overprovision, amount, at)
            return [Assignment("Overprovision", extra, False, text)]
        case "Allocate", arguments:
            return _allocations(arguments, at)
        case "Period", (Name() as name, on_days, hours):
            return [_period(name, on_days, hours, text)]
        case "Drain", (_, Path() as link):
            return [DrainLink(checked_link(link), window, text)]
        case "Dimension", (_, every):
            return [Recurrence(read_value(quantities.interval, every, at), (), text)]
        case "Dimension", (_, on_days, _, time):
            minute = read_value(times.minute_of_day, time, at)
            days = sorted(read_value(times.days, on_days, at))
            return [Recurrence(None, tuple(day * MINUTES_PER_DAY + minute for day in days), text)]
        case "AutoSize", (_, every):
            return [Assignment("AutoSize", read_value(quantities.interval, every, at), False, text)]
        case "UseLSP", (Name(rule),):
            return [Assignment("UseLSP", rule, False, text)]
        case verb, arguments:
            return [Order(verb, read_value(str, arguments[0], at) if arguments else None, text)]
    raise AssertionError(text)


def checked_link(path: Path) -> Path:
    _check_length(path)
    if len(path.parts) > 2 and path.arrows:
        mend = "write its two ends, as in A-B or A->B"
        raise bad_value(path.parts[0].at, f"{value_text(path)} is a path and not a link; {mend}")
    return path


def _of_two_nodes_or_more(path: Path) -> Path:
    if _check_length(path) < 2:
        mend = "name two nodes or more, as in A-B-C or A -> B -> C"
        raise bad_value(path.parts[0].at, f"the path has one node; {mend}")
    return path


def _check_length(path: Path) -> int:
    pieces = sum(
        1 if part.quoted or path.arrows else part.text.count("-") + 1 for part in path.parts
    )
    if pieces > limits.MAX_PATH_PIECES:
        message = f"the path has more than {limits.MAX_PATH_PIECES} parts, which is the limit"
        raise PolicyError(Diagnostic(Code.LIMIT, path.parts[0].at, message, "shorten it"))
    return pieces


def _setting_value(action: Action) -> SettingValue:
    name, (first, *others), at = action.setting or "", action.arguments, action.at
    usage = SETTINGS[name]
    read = usage.read if action.verb == "Set" else usage.read_step
    if name == "HopEstimate" and others:
        return read_value(quantities.percentile, others[0], at)
    if name == "SpareCapacity" and isinstance(first, Shares):
        return _shares(first, at)
    if name == "TimeZone" and not others:
        return read_value(times.zone, first, at)
    if read and not others:
        value = read_value(read, first, at)
        return -value if action.verb == "Decrease" and not isinstance(value, Amount) else value
    choice = " ".join(map(value_text, action.arguments))
    if choice == "Percentile" and name == "HopEstimate":
        raise bad_value(at, "Percentile has no number; write one, as in Percentile 80")
    if choice not in usage.choices:
        advice = suggest(choice, usage.choices) if usage.choices else "write a single value"
        raise bad_value(at, f"{quoted(choice)} is not a value of {name}; {advice}")
    return _PERCENTILES.get(choice, choice)


def _shares(shares: Shares, at: Position) -> tuple[tuple[str, float], ...]:
    fractions: dict[str, float] = {}
    for name, share in shares.entries:
        if name.text in fractions:
            raise bad_value(name.at, f"{quoted(name.text)} has two shares; keep one")
        fractions[name.text] = read_value(quantities.share, share, at)
    if (total := sum(fractions.values())) > 1 + 1e-9:
        raise bad_value(at, f"the shares add up to {total * 100:g}%; bring them to 100% or less")
    return tuple(sorted(fractions.items()))


def _allocations(arguments: tuple[Value, ...], at: Position) -> list[Effect]:
    return [
        Assignment(
            ALLOCATE_MIN if value_text(side) == "min" else ALLOCATE_MAX,
            read_value(quantities.amount, amount, at),
            False,
            f"Allocate {value_text(side)} {value_text(amount)}",
        )
        for side, amount in zip(arguments[::2], arguments[1::2], strict=True)
    ]


def _period(name: Name, on_days: Value, hours: Value, text: str) -> PeriodTimes:
    if name.text.casefold() == DEFAULT_PERIOD:
        message = f"{DEFAULT_PERIOD} is the time that no period covers"
        raise bad_value(name.at, f"{message}; choose another name")
    if not name.text.strip():
        raise bad_value(name.at, "the name is empty; write a name")
    days = read_value(times.days, on_days, name.at)
    spans = times.weekly_spans(days, *read_value(times.hours, hours, name.at))
    return PeriodTimes(name.text, spans, text)
