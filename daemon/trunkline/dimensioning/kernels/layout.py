"""The records and arrays that kernels work on. Bandwidths are Mbit/s, prices are per Mbit/s."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trunkline.model.arrays import Bools, Floats, Ints, LinkIndices

Record = Any
Records = NDArray[Any]
# Unsigned, which spares every look-up numba's check for a negative index.
Indices = NDArray[np.uint32]

NONE = -1
NEGLIGIBLE = 1e-7
"""A trunk that misses less than this share of its demand is placed: the rest is rounding."""


def _record(floats: str, integers: str = "") -> np.dtype[np.void]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in integers.split()]
    return np.dtype(fields, align=True)


# A trunk of weight a pays a * slope + toll on a link. `slope` and `curve` are the objective's
# first two derivatives. `toll` is the price of capacity: the multiplier, plus `stiffness` for each
# unit of utilization above the level, and never below zero. Under a barrier, `slope` is a fixed
# delay and `toll` includes the barrier, which has a `height` and an `aim`: see barriers.py.
LINK = _record(
    "slope toll curve toll_curve load weighted_load per_capacity capacity multiplier stiffness"
    " height aim",
    "has_shares",
)

# One class on one link that has class limits, with a toll of its own.
SHARE = _record("toll toll_curve load minimum maximum multiplier")

# The objective is `scale` * the sum of (weighted load / capacity / `reference`) ^ `exponent`, and
# goes on straight beyond `steepest`. `level` is the utilization that tolls defend; it is the
# unknown to minimize if `floating`. Class limits are defended with `margin` to spare. Leaving the
# share s of an elastic trunk unplaced costs `drop_price` + s * `drop_slope` at the margin.
# With a `pole` above zero the objective is a barrier, whose slope has the power -`exponent`.
# A path must be cheaper by `least_gain` for traffic to move to it.
# Idle paths are forgotten at each sweep unless `keep_idle`.
# Trunks of a rank below `discrete_below` keep to their path limit, and none of their paths holds
# less than `crumb_share` of the trunk or less than `crumb_size`.
TERMS = _record(
    "exponent scale reference steepest level margin drop_price drop_slope"
    " least_gain crumb_share crumb_size pole",
    "whole_exponent floating keep_idle discrete_below elastic_from",
)

# `lane` is the trunk's column among the shares. It is elastic if `rank` >= `elastic_from`.
# A `frozen` trunk keeps its paths, and proofs leave it out.
TRUNK = _record("demand weight", "target first_path lane rank max_paths frozen")

LIMITS = _record("hops delay loss")

# The trunks `first` to `last` - 1 share an ingress, prices and usable links, hence one tree.
GROUP = _record("weight", "source lane mask first last limited")

# A trunk's paths form a chain through `next`. A path of no links holds unplaced demand.
PATH = np.dtype([("flow", "f8"), ("start", "i8"), ("length", "i4"), ("next", "i4")], align=True)

# How much of each pool is in use, how many trunks are `active`, and a counter for marking links.
USAGE = np.dtype([("paths", "i8"), ("hops", "i8"), ("active", "i8"), ("stamp", "i8")])

# A partial path in a search under limits. `sibling` is the one settled before it at its node.
LABEL = _record("cost hops delay loss", "node link parent sibling")


class Graph(NamedTuple):
    out_start: Indices
    out_link: Indices
    tail: Indices
    head: Indices
    delay: Floats
    loss: Floats
    """Minus the logarithm of the share that survives, so that it adds up along a path."""
    usable: Bools
    """A row of links for each mask."""


class Prices(NamedTuple):
    terms: Records
    links: Records
    shares: Records


class Traffic(NamedTuple):
    groups: Records
    trunks: Records
    limits: Records


class Pool(NamedTuple):
    usage: Records
    paths: Records
    hops: Indices
    active: Indices
    """The trunks that have a choice of paths."""
    mark: Ints
    changed: Indices
    """The links on which two paths differ."""


class Tree(NamedTuple):
    weight: Floats
    distance: Floats
    parent: LinkIndices
    heap_key: Floats
    heap_item: Indices
    order: Indices
    """Nodes, each after its parent."""


class Search(NamedTuple):
    """The cheapest path for each trunk of one group, by position in the group."""

    cost: Floats
    label: LinkIndices
    """NONE if the tree's path will do."""
    labels: Records
    settled: LinkIndices
    waiting: LinkIndices
    next_waiting: LinkIndices
    used: Floats
    """Per node: the hops, delay and loss of the tree's path."""
