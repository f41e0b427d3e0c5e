"""Reads a plan file. Writing the result gives the bytes that Trunkline wrote.

The file holds no metrics, delays or limits on demands, so the plan has none. A figure that another
writer left out is NaN.
"""

import gc
import json
import re
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfoNotFoundError

import orjson

from trunkline.errors import InputError
from trunkline.formats.json_records import Records, WrongShape
from trunkline.formats.plan_file import FORMAT
from trunkline.formats.plan_reservations import read_reservations
from trunkline.formats.plan_summary import read_summary
from trunkline.formats.plan_tables import (
    read_alternates,
    read_backups,
    read_loads,
    read_lsps,
    read_network,
    read_trunks,
)
from trunkline.formats.source import Notes, ignore
from trunkline.formats.text import read_text, too_large
from trunkline.model.calendar import (
    DAYS,
    DEFAULT_PERIOD,
    MINUTES_PER_DAY,
    Calendar,
    Drain,
    Situation,
    Stretch,
)
from trunkline.model.network import Network
from trunkline.model.plan import Outcome, PeriodPlan, Plan, RuleOutcome
from trunkline.model.units import quoted

MAX_PLAN_BYTES = 512 * 2**20

_MEND = "give a file that `trunkline plan -o` wrote"
_MINUTE_OF_WEEK = re.compile(rf"({'|'.join(DAYS)}) ([01][0-9]|2[0-3]):([0-5][0-9])")


def read_plan(path: Path, notes: Notes = ignore) -> Plan:
    return _parse(read_text(path, max_bytes=MAX_PLAN_BYTES, notes=notes), str(path))


def parse_plan(content: bytes, file: str) -> Plan:
    """Raises InputError. `file` is only used in messages."""
    if len(content) > MAX_PLAN_BYTES:
        raise too_large(file, MAX_PLAN_BYTES)
    try:
        return _parse(content.decode(json.detect_encoding(content)), file)
    except UnicodeDecodeError:
        raise InputError(f"this is not Unicode text; {_MEND}", file) from None


def _parse(text: str, file: str) -> Plan:
    # JSON has no cycles, and searching a million new objects for some doubles the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _plan(orjson.loads(text), file)
    except orjson.JSONDecodeError as error:
        message = f"this is not a plan: it is not valid JSON ({error.msg}); {_MEND}"
        raise InputError(message, file, error.lineno) from None
    except WrongShape as error:
        raise InputError(f"this is not a plan: {error}; {_MEND}", file) from None
    finally:
        if collecting:
            gc.enable()


def _plan(document: Any, file: str) -> Plan:
    top = Records([document], lambda _: "" if isinstance(document, dict) else "the JSON")
    version = top.only("format", "a whole number")
    if version > FORMAT:
        message = f"the plan has format {version}, and this release reads format {FORMAT}"
        raise InputError(f"{message}; upgrade Trunkline", file)
    if version < 1:
        raise top.fault(0, "format", "is below 1")
    periods, _ = top.listed("periods")
    if not len(periods):
        raise top.fault(0, "periods", "is empty")
    seen = set()
    for row, name in enumerate(periods.column("name", "text")):
        if name in seen:
            raise periods.fault(row, "name", f"repeats {quoted(name)}")
        seen.add(name)
    network = read_network(periods)
    each = tuple(_period(periods.one(row), network) for row in range(len(periods)))
    return Plan(network, each, _calendar(top.inner("calendar", {})), *read_reservations(top, each))


def _period(period: Records, network: Network) -> PeriodPlan:
    name, when = period.only("name", "text"), period.inner("when", {})
    situation = Situation(
        when.only("period", "text", DEFAULT_PERIOD if name == "all" else name),
        frozenset(when.texts("drained", [])[0]),
    )
    rows, _ = period.listed("trunks")
    loads = read_loads(period.listed("links")[0], network, rows.column("class", "text"))
    trunks = read_trunks(rows, network, loads.classes)
    lsps, misses = read_lsps(rows, network, trunks)
    reasons = enumerate(rows.column("reason", "text", None))
    return PeriodPlan(
        name,
        situation,
        read_summary(period.inner("summary")),
        loads,
        trunks,
        rows.amounts("target_mbps"),
        rows.amounts("unplaced_mbps"),
        {trunk: reason for trunk, reason in reasons if reason is not None},
        lsps,
        _rules(period.listed("rules", [])[0]),
        misses,
        read_alternates(rows, network, trunks),
        read_backups(rows, network, trunks),
    )


def _rules(rules: Records) -> tuple[RuleOutcome, ...]:
    outcomes, known = rules.column("outcome", "text"), set(Outcome)
    for row, outcome in enumerate(outcomes):
        if outcome not in known:
            raise rules.fault(row, "outcome", f"is the unknown outcome {quoted(outcome)}")
    names, details = rules.column("name", "text"), rules.column("detail", "text", "")
    firings = rules.column("firings", "a whole number", 0)
    return tuple(map(RuleOutcome, names, map(Outcome, outcomes), firings, details))


def _calendar(calendar: Records) -> Calendar:
    stretches, drains = calendar.listed("week", [])[0], calendar.listed("drains", [])[0]
    week = tuple(_stretch(stretches.one(row)) for row in range(len(stretches))) or Calendar().week
    if week[0].minute or list(week) != sorted(week):
        raise calendar.fault(0, "week", "does not run in order from Mon 00:00")
    zone = calendar.only("time_zone", "text", "UTC")
    read = Calendar(zone, week, tuple(_drain(drains.one(row)) for row in range(len(drains))))
    try:
        _ = read.zone
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise calendar.fault(0, "time_zone", f"is the unknown zone {quoted(zone)}") from None
    return read


def _stretch(stretch: Records) -> Stretch:
    start = _MINUTE_OF_WEEK.fullmatch(stretch.only("from", "text"))
    if not start:
        raise stretch.fault(0, "from", "is not a time such as 'Mon 08:00'")
    minute = DAYS.index(start[1]) * MINUTES_PER_DAY + int(start[2]) * 60 + int(start[3])
    return Stretch(minute, stretch.only("period", "text"))


def _drain(drain: Records) -> Drain:
    def time(key: str) -> datetime:
        try:
            return datetime.fromisoformat(drain.only(key, "text")).replace(tzinfo=None)
        except ValueError:
            raise drain.fault(0, key, "is not a time such as '2027-01-10T02:00'") from None

    timed = drain.only("from", "text", None) or drain.only("to", "text", None)
    periods = drain.texts("periods", None)[0]
    return Drain(
        drain.only("rule", "text"),
        frozenset(drain.texts("links")[0]),
        (time("from"), time("to")) if timed else None,
        None if periods is None else frozenset(periods),
    )
