"""A router's request for a path, and the answers to it, with no trace of the wire."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.routers.pcep.codec.hops import Address, Hop
from trunkline.routers.pcep.codec.tlvs import SetupType


class Totals(NamedTuple):
    """What adds up along a path."""

    metric: float = math.inf
    hops: float = math.inf
    delay_ms: float = math.inf
    loss: float = math.inf
    """A fraction."""
    sids: float = math.inf


@dataclass(frozen=True)
class Query:
    node: str
    """The router that asks."""
    source: Address
    destination: Address
    setup_type: SetupType
    bandwidth_mbps: float
    bounds: Totals
    least: str = "metric"
    """The field of Totals to make least."""


class Found(NamedTuple):
    nodes: tuple[str, ...]
    hops: tuple[Hop, ...]
    totals: Totals


class NoPath(NamedTuple):
    reason: str
    unavailable: bool = False
    """There may be a path, but nobody can say now."""


Answer = Callable[[Query], Found | NoPath]
