"""Reads a traffic series: a column for each name, or a row for each time and trunk."""

import math
import re
from dataclasses import replace
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from trunkline.formats.columns import Table
from trunkline.formats.demand_table import DEMAND_FIELDS
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_TABLE_BYTES
from trunkline.formats.names import parse_name
from trunkline.formats.series_steps import steps_header
from trunkline.formats.series_times import TimeReader
from trunkline.formats.source import Notes, Source, ignore
from trunkline.formats.table import find_header, read_table
from trunkline.formats.table_body import Header
from trunkline.formats.text import read_text
from trunkline.model.arrays import Floats, Ints
from trunkline.model.classes import DEFAULT_CLASS, canonical_class
from trunkline.model.series import Series, SeriesColumn, Timeline
from trunkline.model.units import bandwidth_power, quoted
from trunkline.model.wording import counted, first_few

MAX_SAMPLES = 200_000
MAX_RATES = 10_000_000
"""Samples times columns."""

ARROW = re.compile("->|\N{RIGHTWARDS ARROW}")

_TIME = Field("time", synonyms="timestamp datetime date epoch", required=True)
_WIDE = Vocabulary(_TIME)
_LONG = Vocabulary(_TIME, *(x for x in DEMAND_FIELDS.fields if x.required or x.key == "class"))
_WITH_UNIT = re.compile(
    r"(.+?)(?: ?[(\[](?:in )?|[ _](?:in[ _])?)"
    r"([kmgt]?i?(?:b|bits?|bytes?)(?:ps|/s|/sec)|(?<=[(\[])[kmgt](?:b|bit)?)[)\]]?",
    re.IGNORECASE,
)
_STRAY_UNIT = re.compile(
    r"[(\[\uff08](?:in )?([kmgt]?i?(?:b|bits?|bytes?)(?:ps|/s|/sec)|[kmgt]i?(?:b|bits?)"
    r"|[kmgt]?i?bytes|bits|octets|pps|%|(?:kilo|mega?|giga?|tera)(?:s|bits?)?)[)\]\uff09]",
    re.IGNORECASE,
)
_UNKNOWN = frozenset(("nan", "NaN", "NA", "N/A", "n/a", "#N/A", "null", "NULL", "-"))
_TOTAL = re.compile(r"(?:sub|grand )?totals?:?|sum", re.IGNORECASE)
_REMARK = re.compile(r"(?:remark|comment|note|description)s?", re.IGNORECASE)


def read_series(
    path: Path,
    *,
    zone: tzinfo = UTC,
    pairs_only: bool = False,
    as_steps: bool = False,
    max_samples: int = MAX_SAMPLES,
    notes: Notes = ignore,
) -> Series:
    """Times without a zone are in `zone`. `pairs_only` leaves out columns not headed `A->B`.

    With `as_steps` only the order matters, so a first column such as `t` may stand for `time`.
    """
    source = Source(str(path), read_text(path, max_bytes=MAX_TABLE_BYTES, notes=notes), notes)
    header = steps_header(source, _TIME) if as_steps else find_header(source, _WIDE)
    named = {match.field.key for match in map(_LONG.match, header.labels) if match}
    if len(named & {"from", "to", "bandwidth"}) > 1:
        series = _long(read_table(source, _LONG), zone, max_samples)
    else:
        series = _wide(source, header, zone, pairs_only, max_samples)
    if unknown := int(np.isnan(series.mbps).sum()):
        source.note(f"no rate is given in {counted(unknown, 'cell')}")
    if gaps := int((series.timeline.ends[:-1] < series.timeline.starts[1:]).sum()):
        source.note(f"the times have {counted(gaps, 'gap')}")
    return series


def _wide(
    source: Source, header: Header, zone: tzinfo, pairs_only: bool, max_samples: int
) -> Series:
    names: dict[str, tuple[str, str]] = {}

    def rate_field(label: str) -> Field | None:
        if pairs_only and not ARROW.search(label):
            return None
        labelled = _WITH_UNIT.fullmatch(label[:1000])
        name, unit = labelled.groups() if labelled else (label, "")
        try:
            # A pair's name is checked against the network, and any other name could hide a unit.
            if not pairs_only and (stray := _STRAY_UNIT.search(name[:1000])):
                advice = "end the heading with a unit of bandwidth, such as (Gbps)"
                raise ValueError(f"{quoted(stray[1])} looks like a unit; {advice}")
            bandwidth_power(unit)
            name = parse_name(name)
        except ValueError as error:
            raise source.error(f"column {quoted(label)}: {error}", header.line) from None
        is_total = _TOTAL.fullmatch(name) and len(header.labels) > 3  # It has others to add up.
        if is_total or _REMARK.fullmatch(name):
            return None
        key = label if name == _TIME.key else name
        names[key] = name, unit
        return Field(key, Kind.BANDWIDTH)

    _refuse_size(source, source.text.count("\n", header.end), len(header.labels) - 1, header.line)
    table = read_table(source, _WIDE, header=header, other_column=rate_field)
    if not names:
        raise source.error(
            "there is no column of rates; head one for each pair like A->B, or use the header "
            "time,from,to,class,bandwidth",
            header.line,
        )
    columns = {key: replace(table.columns[key], unit=unit) for key, (_, unit) in names.items()}
    table = _without_totals(replace(table, columns={**table.columns, **columns}))
    timeline, sample = _timeline(table, zone, max_samples)
    _refuse_repeats(table, sample, "time")
    if len(back := np.flatnonzero(np.diff(sample) < 0)):
        source.note("the time goes back here, so the rows are sorted", table.lines[back[0] + 1])
    mbps = np.empty((len(timeline), len(names)))
    for column, key in enumerate(names):
        mbps[sample, column] = _rates(table, key)
    named = tuple(SeriesColumn(name, header.line) for name, _ in names.values())
    return Series(source.file, timeline, named, mbps)


def _long(table: Table, zone: tzinfo, max_samples: int) -> Series:
    timeline, sample = _timeline(table, zone, max_samples)
    unnamed = DEFAULT_CLASS if "class" in table.columns else ""
    keys = zip(
        table.required("from", parse_name),
        table.required("to", parse_name),
        table.optional("class", lambda text: canonical_class(parse_name(text)), unnamed),
        strict=True,
    )
    numbers: dict[tuple[str, str, str], int] = {}
    column = np.fromiter((numbers.setdefault(key, len(numbers)) for key in keys), np.int64)
    _refuse_size(table.source, len(timeline), len(numbers), table.lines[-1])
    _refuse_repeats(table, sample * len(numbers) + column, "time and trunk")
    mbps = np.zeros((len(timeline), len(numbers)))
    mbps[sample, column] = _rates(table, "bandwidth")
    first_rows = np.unique(column, return_index=True)[1].tolist()
    named = tuple(
        SeriesColumn("{}->{} {}".format(*key).rstrip(), table.lines[row], key)
        for key, row in zip(numbers, first_rows, strict=True)
    )
    return Series(table.source.file, timeline, named, mbps)


def _without_totals(table: Table) -> Table:
    """The table reader keeps them, since `Total` fills the one column that is required."""
    times = table.columns["time"].cells
    kept = [row for row, text in enumerate(times) if not _TOTAL.fullmatch(text)]
    if len(kept) == len(table):
        return table
    lines = [table.lines[row] for row in kept]
    left_out = first_few(map(str, sorted(set(table.lines) - set(lines))))
    table.source.note(f"rows that hold totals are left out: line {left_out}")
    columns = {
        key: replace(column, cells=[column.cells[row] for row in kept])
        for key, column in table.columns.items()
    }
    return replace(table, columns=columns, lines=lines)


def _timeline(table: Table, zone: tzinfo, max_samples: int) -> tuple[Timeline, Ints]:
    """The distinct times in order, and each row's place among them."""
    if not len(table):
        raise table.source.error("there are no samples; add a row for each time", 1)
    texts = set(table.columns["time"].cells)
    if len(texts) > max_samples:
        message = f"the series has over {max_samples:,} samples; shorten it, or merge samples"
        raise table.source.error(message, table.lines[-1])
    seconds = np.array(table.required("time", TimeReader(texts, zone)))
    starts, sample = np.unique(seconds, return_inverse=True)
    table.refuse(
        "time",
        (np.diff(starts, prepend=-math.inf) < 1)[sample],
        "is less than a second after another time; if it is a spreadsheet's day number, format "
        "the column as a date and time",
    )
    return Timeline(starts), sample


def _rates(table: Table, key: str) -> Floats:
    column = table.columns[key]
    if not _UNKNOWN.isdisjoint(column.cells):
        cells = ["" if cell in _UNKNOWN else cell for cell in column.cells]
        columns = {key: replace(column, cells=cells)}
        table = replace(table, columns=columns, usual_notation=table.notation(key))
    return table.numbers(key, math.nan)


def _refuse_repeats(table: Table, identity: Ints, what: str) -> None:
    _, first, group = np.unique(identity, return_index=True, return_inverse=True)
    repeats = np.flatnonzero(first[group] != np.arange(len(identity)))
    if len(repeats):
        row = int(repeats[0])
        earlier = table.lines[int(first[group[row]])]
        raise table.error(f"line {earlier} has the same {what}; remove one of them", "time", row)


def _refuse_size(source: Source, samples: int, columns: int, line: int) -> None:
    if samples * columns > MAX_RATES:
        raise source.error(
            f"{samples:,} samples of {columns:,} rates are over the limit of {MAX_RATES:,} rates; "
            "shorten the series, or merge samples",
            line,
        )
