"""What the router at each end of a link calls it: interface, address and adjacency SID."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from trunkline.errors import InputError
from trunkline.formats.columns import Table
from trunkline.formats.fields import Field
from trunkline.formats.names import parse_name
from trunkline.formats.node_table import MAX_LABEL, parse_address, parse_sid
from trunkline.model.network import Node
from trunkline.model.units import quoted

T = TypeVar("T")

END_FIELDS = tuple(
    Field(f"{end}_{detail}") for detail in ("interface", "address", "sid") for end in ("from", "to")
)
_FIRST_UNRESERVED_LABEL = 16
_SPREADSHEET_MARKS = re.compile(r"(?<=\d)(?:[.,]00?$|[.,\s](?=\d{3}\b))")
"""As in 15001.0 and 15,001."""


class End(NamedTuple):
    interface: str | None
    address: str | None
    sid: int | None


def link_ends(
    table: Table, nodes: Sequence[Node], routers: dict[str, list[int]], *, strict: bool
) -> tuple[list[End], list[End]]:
    """Each row's `from` end and `to` end. `routers` has the node at each, under those two keys.

    Unless `strict`, a column may mean something else, so a fault leaves it out with a note.
    """
    node_sids = {node.node_sid: node.name for node in nodes}
    taken: dict[tuple[int, int], int] = {}

    def sids(key: str, owners: list[int]) -> list[int | None]:
        labels, rows = table.optional(key, _parse_adjacency_sid, None), dict(taken)
        for row, (owner, label) in enumerate(zip(owners, labels, strict=True)):
            if label is None:
                continue
            if label in node_sids:
                message = f"{label} is the node_sid of {quoted(node_sids[label])}"
                raise table.error(f"{key}: {message}; give the link its own", key, row)
            if (other := rows.setdefault((owner, label), row)) != row:
                message = (
                    f"{quoted(nodes[owner].name)} has {label} on line {table.lines[other]} too"
                )
                raise table.error(f"{key}: {message}; give each of its links its own", key, row)
        taken.update(rows)
        return labels

    def column(read: Callable[[], list[T | None]]) -> list[T | None]:
        try:
            return read()
        except InputError as error:
            if strict:
                raise
            table.source.note(f"{error.message}. The column is not used", error.line)
            return [None] * len(table)

    def ends(end: str) -> list[End]:
        interfaces = column(lambda: table.optional(f"{end}_interface", parse_name, None))
        addresses = column(lambda: table.optional(f"{end}_address", _parse_own_address, None))
        return list(
            map(End, interfaces, addresses, column(lambda: sids(f"{end}_sid", routers[end])))
        )

    return ends("from"), ends("to")


def _parse_own_address(text: str) -> str:
    """Routers print an interface's address with the length of its subnet."""
    address, _, length = text.partition("/")
    return parse_address(address if length.isdigit() else text)


def _parse_adjacency_sid(text: str) -> int:
    label = parse_sid(_SPREADSHEET_MARKS.sub("", text))
    if label < _FIRST_UNRESERVED_LABEL:
        span = f"{_FIRST_UNRESERVED_LABEL} to {MAX_LABEL}"
        raise ValueError(f"{label} is a reserved MPLS label; write one from {span}")
    return label
