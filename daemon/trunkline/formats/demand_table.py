"""A table of demands, from any format."""

import math
from collections.abc import Callable

import numpy as np

from trunkline.formats.columns import Table
from trunkline.formats.fields import Field, Kind, Vocabulary
from trunkline.formats.limits import MAX_PERIODS
from trunkline.formats.link_table import FROM, TO
from trunkline.formats.names import NodeFinder, parse_name
from trunkline.model.arrays import Ints
from trunkline.model.classes import DEFAULT_CLASS, MAX_CLASSES, canonical_class, in_service_order
from trunkline.model.demands import EVERY_PERIOD, Demands, NamedPeriod, Trunks
from trunkline.model.network import Network

BANDWIDTH = Field(
    "bandwidth", Kind.BANDWIDTH, "bw demand traffic rate volume load min_bandwidth", required=True
)
DEMAND_FIELDS = Vocabulary(
    FROM,
    TO,
    Field(
        "class", synonyms="traffic_class service_class class_of_service cos qos qos_class phb oa"
    ),
    BANDWIDTH,
    Field("max_bandwidth", Kind.BANDWIDTH, "maximum_bandwidth max_bw peak peak_bandwidth"),
    Field("max_delay", Kind.DELAY, "maximum_delay delay max_latency latency"),
    Field("max_loss", Kind.FRACTION, "maximum_loss loss"),
    Field("max_hops", Kind.NUMBER, "maximum_hops hops hop_limit"),
    Field("period"),
)


def demands_from(
    table: Table, network: Network, find_node: Callable[[str], int] | None = None
) -> Demands:
    if not len(table):
        table.source.note("there are no demands")
    find_node = find_node or NodeFinder(network.node_index, "add it to the network")
    source, target = table.indices("from", find_node), table.indices("to", find_node)
    classes, traffic_class = _classes(table)
    bandwidth = table.numbers("bandwidth")
    most = table.numbers("max_bandwidth", math.nan)
    table.refuse("max_bandwidth", most < bandwidth, "is below the bandwidth; raise it or remove it")
    max_loss = table.numbers("max_loss", math.inf)
    table.refuse("max_loss", np.isfinite(max_loss) & (max_loss > 1), "is over 100%; lower it")
    max_hops = table.numbers("max_hops", math.inf)
    not_a_count = (max_hops < 1) | (max_hops != np.floor(max_hops))
    table.refuse("max_hops", not_a_count, "is not a count of hops; write a whole number from 1")
    rows = Trunks(
        classes,
        source,
        target,
        traffic_class,
        bandwidth,
        np.where(np.isnan(most), bandwidth, most),
        table.numbers("max_delay", math.inf),
        max_loss,
        max_hops,
    )
    return Demands(rows, *_periods(table))


def _classes(table: Table) -> tuple[tuple[str, ...], Ints]:
    if "class" not in table.columns or not len(table):
        return (DEFAULT_CLASS,), np.zeros(len(table), dtype=np.int64)
    seen = {DEFAULT_CLASS: 0} if "" in table.columns["class"].cells else {}

    def number(text: str) -> int:
        found = seen.setdefault(canonical_class(parse_name(text)), len(seen))
        if len(seen) > MAX_CLASSES:
            raise ValueError(f"there are over {MAX_CLASSES} classes; merge some")
        return found

    as_seen = table.indices("class", number, default=0)
    classes = in_service_order(seen)
    return classes, np.array([classes.index(name) for name in seen], dtype=np.int64)[as_seen]


def _periods(table: Table) -> tuple[Ints, tuple[NamedPeriod, ...]]:
    if "period" not in table.columns:
        return np.full(len(table), EVERY_PERIOD, dtype=np.int64), ()
    numbers: dict[str, int] = {}

    def number(text: str) -> int:
        found = numbers.setdefault(parse_name(text).casefold(), len(numbers))
        if len(numbers) > MAX_PERIODS:
            raise ValueError(f"there are over {MAX_PERIODS:,} periods; merge some")
        return found

    period = table.indices("period", number, default=EVERY_PERIOD)
    used, first_rows = np.unique(period, return_index=True)
    return period, tuple(
        NamedPeriod(parse_name(table.cell("period", row)), table.source.file, table.lines[row])
        for row in first_rows[used != EVERY_PERIOD].tolist()
    )
