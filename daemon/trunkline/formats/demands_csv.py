"""Demands as CSV."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from trunkline.formats.demand_table import DEMAND_FIELDS, demands_from
from trunkline.formats.fields import Field, Vocabulary
from trunkline.formats.source import Source
from trunkline.formats.table import find_header, read_table
from trunkline.formats.table_body import as_cell
from trunkline.model.arrays import Floats, Ints
from trunkline.model.demands import Demands
from trunkline.model.network import Network

_FIELDS = Vocabulary(*DEMAND_FIELDS.fields, Field("time", synonyms="timestamp datetime"))


def read_demands_csv(source: Source, network: Network) -> Demands:
    header = find_header(source, _FIELDS)
    if "time" in header.keys:
        raise source.error(
            "this is a traffic series, with a row for each time, and not a table of demands; "
            "give one bandwidth for each trunk, under the header from,to,bandwidth",
            header.line,
        )
    return demands_from(read_table(source, _FIELDS, header=header), network)


def demands_csv_bytes(network: Network, demands: Demands) -> bytes:
    """UTF-8 CSV that reads back to the same demands. Columns that say nothing are left out."""
    rows = demands.rows
    nodes = [node.name for node in network.nodes]
    columns = {
        "from": _names(nodes, rows.source),
        "to": _names(nodes, rows.target),
        "class": _names(rows.classes, rows.traffic_class),
        "bandwidth": _numbers(rows.bandwidth_mbps),
    }
    above = rows.max_bandwidth_mbps != rows.bandwidth_mbps
    for key, limits in (
        ("max_bandwidth", np.where(above, rows.max_bandwidth_mbps, math.inf)),
        ("max_delay", rows.max_delay_ms),
        ("max_loss", rows.max_loss),
        ("max_hops", rows.max_hops),
    ):
        if np.isfinite(limits).any():
            columns[key] = _numbers(limits)
    if demands.periods:
        # EVERY_PERIOD is -1, which picks the empty name at the end.
        columns["period"] = _names([*(known.name for known in demands.periods), ""], demands.period)
    lines = map(",".join, zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *lines, ""]).encode()


def _names(names: Sequence[str], indices: Ints) -> Iterable[str]:
    return map([as_cell(name) for name in names].__getitem__, indices.tolist())


def _numbers(values: Floats) -> Iterable[str]:
    return (
        "" if value == math.inf else repr(value).removesuffix(".0") for value in values.tolist()
    )
