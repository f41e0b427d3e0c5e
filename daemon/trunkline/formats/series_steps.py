"""The header of a series whose samples are just successive steps, whatever their times."""

from dataclasses import replace

from trunkline.errors import InputError
from trunkline.formats.broken_rows import refuse_broken_rows
from trunkline.formats.fields import Field, Vocabulary
from trunkline.formats.source import Source
from trunkline.formats.table import find_header
from trunkline.formats.table_body import Header

_COUNTERS = "t k sample step index slot interval hour day"


def steps_header(source: Source, time: Field) -> Header:
    """Without a `time` column, the first may count the samples."""
    try:
        header = find_header(source, Vocabulary(time))
    except InputError:
        header = _counting_header(source, time)
    refuse_broken_rows(source, header.end)
    return header


def _counting_header(source: Source, time: Field) -> Header:
    try:
        header = find_header(source, Vocabulary(replace(time, synonyms=_COUNTERS)))
    except InputError as error:
        advice = "the first column must be the time, which may just count 1, 2, 3"
        raise source.error(f"{error.message} ({advice})", error.line or 1) from None
    # In a later column, such a label is just a name.
    return replace(header, matches=[header.matches[0], *(None for _ in header.matches[1:])])
