"""Lays a problem out in the arrays that kernels read."""

import numpy as np

from trunkline.dimensioning.kernels import layout
from trunkline.dimensioning.kernels.layout import Graph, Prices, Search, Traffic, Tree
from trunkline.dimensioning.problem import Problem
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.network import Network

MAX_LABELS = 500_000
"""Partial paths that one search under hop, delay or loss limits may hold."""

BEYOND_ALL_RANKS = np.iinfo(np.int32).max

# A path that meets a limit exactly must not miss it by rounding.
LENIENCE = 1 + 1e-9


def additive_loss(loss: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.minimum(loss, 1.0))


def pack_graph(network: Network, usable: Bools, reverse: bool = False) -> Graph:
    ends = network.sources, network.targets
    tail, head = ends[::-1] if reverse else ends
    out_link = np.argsort(tail, kind="stable")
    out_start = np.searchsorted(tail[out_link], np.arange(len(network.nodes) + 1))
    return Graph(
        out_start.astype(np.uint32),
        out_link.astype(np.uint32),
        tail.astype(np.uint32),
        head.astype(np.uint32),
        network.delays,
        additive_loss(network.losses),
        np.array(usable, order="C"),
    )


def pack_prices(problem: Problem) -> Prices:
    """Prices with only the reserved load on the links."""
    capacity = problem.network.capacities
    links = np.zeros(len(capacity), layout.LINK)
    links["capacity"] = capacity
    links["per_capacity"] = np.divide(1.0, capacity, out=np.zeros(len(links)), where=capacity > 0)
    links["load"] = problem.reserved.sum(axis=0)
    links["weighted_load"] = problem.reserved_weighted
    links["stiffness"] = 1.0
    limited = ((problem.class_min > 0) | (problem.class_max < capacity)).any(axis=0)
    links["has_shares"] = limited & (capacity > 0)
    lanes = len(problem.trunks.classes) if limited.any() else 0
    shares = np.zeros((len(links), lanes), layout.SHARE)
    if lanes:
        shares["load"] = problem.reserved.T
        shares["minimum"] = problem.class_min.T
        shares["maximum"] = problem.class_max.T
    terms = np.zeros(1, layout.TERMS)
    terms["elastic_from"] = BEYOND_ALL_RANKS
    terms["exponent"] = terms["whole_exponent"] = terms["reference"] = 1
    return Prices(terms, links, shares)


def pack_traffic(problem: Problem, by_class: bool) -> tuple[Traffic, Ints | slice]:
    """The trunks in groups that can share a tree, and the order that this puts them in."""
    trunks = problem.trunks
    lane = trunks.traffic_class if by_class else np.zeros(len(trunks), np.int64)
    limited = (
        np.isfinite(trunks.max_hops).view(np.int8)
        + 2 * np.isfinite(trunks.max_delay_ms).view(np.int8)
        + 4 * np.isfinite(trunks.max_loss).view(np.int8)
    )
    traits = [key for key in (limited, problem.weight, problem.mask, lane) if np.ptp(key) > 0]
    keys = [*traits, trunks.source]
    in_order = not traits and bool((trunks.source[1:] >= trunks.source[:-1]).all())
    order = slice(None) if in_order else np.lexsort(keys)
    boundary = np.zeros(len(trunks), bool)
    boundary[0] = True
    for key in keys:
        ordered = key[order]
        boundary[1:] |= ordered[1:] != ordered[:-1]
    first = np.flatnonzero(boundary)
    leaders = first if isinstance(order, slice) else order[first]

    groups = np.zeros(len(first), layout.GROUP)
    groups["first"], groups["last"] = first, np.append(first[1:], len(trunks))
    groups["source"], groups["weight"] = trunks.source[leaders], problem.weight[leaders]
    groups["lane"], groups["mask"] = lane[leaders], problem.mask[leaders]
    groups["limited"] = limited[leaders]

    records = np.zeros(len(trunks), layout.TRUNK)
    records["demand"], records["weight"] = problem.demand[order], problem.weight[order]
    records["target"], records["first_path"] = trunks.target[order], layout.NONE
    records["lane"], records["rank"] = lane[order], problem.rank[order]
    records["max_paths"] = np.minimum(problem.max_paths[order], np.iinfo(np.int32).max)

    limits = np.empty(len(trunks) if limited.any() else 0, layout.LIMITS)
    if len(limits):
        limits["hops"] = trunks.max_hops[order]
        limits["delay"] = trunks.max_delay_ms[order] * LENIENCE
        limits["loss"] = additive_loss(trunks.max_loss[order]) * LENIENCE
    return Traffic(groups, records, limits), order


def new_tree(graph: Graph, labels: int = 0) -> Tree:
    nodes, links = len(graph.out_start) - 1, len(graph.head)
    heap = max(links + 2, labels + 1)
    return Tree(
        np.empty(links),
        np.empty(nodes),
        np.empty(nodes, np.int32),
        np.empty(heap),
        np.empty(heap, np.uint32),
        np.empty(nodes, np.uint32),
    )


def new_search(graph: Graph, traffic: Traffic) -> tuple[Tree, Search]:
    """Scratch space for one thread."""
    nodes = len(graph.out_start) - 1
    members = int((traffic.groups["last"] - traffic.groups["first"]).max())
    labels = MAX_LABELS + len(graph.head) if len(traffic.limits) else 0
    search = Search(
        np.empty(members),
        np.empty(members, np.int32),
        np.empty(labels, layout.LABEL),
        np.empty(nodes, np.int32),
        np.empty(nodes, np.int32),
        np.empty(members, np.int32),
        np.empty((nodes, 3)),
    )
    return new_tree(graph, labels), search
