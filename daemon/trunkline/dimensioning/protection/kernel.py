"""The search for the path that shares least with another one, and then overloads least.

All compiled code is in this file, since numba notices changes only to a kernel's own.
"""

from typing import NamedTuple

import numpy as np

from trunkline.dimensioning.kernels.jit import inlined, kernel, routine
from trunkline.dimensioning.kernels.layout import NONE, Graph, Record, Records, Tree
from trunkline.dimensioning.kernels.searching import dominated
from trunkline.dimensioning.kernels.trees import grow_tree, pop, push
from trunkline.model.arrays import Floats, Ints, LinkIndices

# A job keeps off the risks of the path `given[first:last]` as far as it can, and off the risks
# `given[last:end]` altogether. Its result is `found[start:start + length]`. One that is there
# already stays, unless another shares less or is `loyalty` times cheaper.
JOB = np.dtype(
    [(name, "f8") for name in ("bandwidth", "hops", "delay", "loss", "loyalty")]
    + [(name, "i8") for name in ("source", "target", "mask", "kinds", "first", "last", "end")]
    + [(name, "i8") for name in ("start", "length", "shared_risk", "gave_up")]
)

# The cost of sharing a link, and any other risk. No path's length and load come near either.
SHARED_LINK, SHARED_OTHER = 1e12, 1e9
_AT_PEAK, _STEEP_UP_TO = 4.0, 4.0


class Hazards(NamedTuple):
    """Link i has the risks `risk[start[i]:start[i + 1]]`. The other arrays are per risk."""

    start: Ints
    risk: Ints
    kind: Ints
    node: Ints
    """The node that it is, or NONE."""
    penalty: Floats
    """What it costs the job at hand."""


class Strain(NamedTuple):
    """Per link. With no columns in `change`, searches are blind to load."""

    load: Floats
    per_peak: Floats
    """One over the load at which the link is as full as the plan's busiest."""
    change: Floats
    """What the link gains when a risk strikes. Risks beyond the columns wrap round."""


class Scratch(NamedTuple):
    tree: Tree
    labels: Records
    settled: LinkIndices
    cheapest: Floats
    per_link: Floats
    to_go: Floats
    """Both have rows for length, hops, delay and loss. This is the least from each node on."""
    aim: Ints
    """The target, the mask and the number of rows that `to_go` is for."""
    threats: Ints
    """The risks of the path to keep off."""


@routine
def _aim(backwards: Graph, scratch: Scratch, job: Record) -> None:
    rows, aim = 1 if min(job.hops, job.delay, job.loss) == np.inf else 4, scratch.aim
    if aim[0] != job.target or aim[1] != job.mask or aim[2] < rows:
        aim[0], aim[1], aim[2] = job.target, job.mask, rows
        for row in range(rows):
            for link in range(len(backwards.head)):
                usable = backwards.usable[job.mask, link]
                scratch.tree.weight[link] = scratch.per_link[row, link] if usable else np.inf
            grow_tree(backwards, scratch.tree, job.target)
            for node in range(len(scratch.settled)):
                # Summed from the other end, a path that just meets a limit must still do so.
                scratch.to_go[row, node] = scratch.tree.distance[node] * (1 - 1e-12)


@routine
def _mark(hazards: Hazards, scratch: Scratch, job: Record, given: Ints) -> int:
    """Prices the job's risks. Returns the number of threats."""
    count = 0
    for at in range(job.first, job.last):
        for position in range(hazards.start[given[at]], hazards.start[given[at] + 1]):
            risk = hazards.risk[position]
            kind = hazards.kind[risk]
            counts = kind & job.kinds == kind and hazards.node[risk] != job.target
            if counts and not hazards.penalty[risk]:
                hazards.penalty[risk] = SHARED_OTHER if kind else SHARED_LINK
                scratch.threats[count] = risk
                count += 1
    for at in range(job.last, job.end):
        hazards.penalty[given[at]] = np.inf
    return count


@inlined
def _cost(
    hazards: Hazards, strain: Strain, scratch: Scratch, job: Record, threats: int, link: int
) -> float:
    cost, columns = scratch.per_link[0, link], strain.change.shape[1]
    if columns:
        gain = -np.inf
        for at in range(threats):
            risk = scratch.threats[at]
            gain = max(gain, strain.change[link, risk if risk < columns else risk % columns])
        full = max(strain.load[link] + gain + job.bandwidth, 0.0) * strain.per_peak[link]
        beyond = 1.0 + np.log(full / _STEEP_UP_TO) if full > _STEEP_UP_TO else 1.0
        cost += _AT_PEAK * min(full, _STEEP_UP_TO) ** 8 * beyond
    for position in range(hazards.start[link], hazards.start[link + 1]):
        cost += hazards.penalty[hazards.risk[position]]
    return float(cost)


@routine
def _switch(
    hazards: Hazards,
    strain: Strain,
    scratch: Scratch,
    job: Record,
    threats: int,
    given: Ints,
    found: Ints,
    mbps: float,
) -> None:
    """Moves `mbps` to the job's result in each failure that it survives, and notes another."""
    job.shared_risk, columns = NONE, strain.change.shape[1]
    for threat in range(threats if job.length else 0):
        risk, survives = scratch.threats[threat], True
        for at in range(job.start, job.start + job.length):
            for position in range(hazards.start[found[at]], hazards.start[found[at] + 1]):
                survives &= hazards.risk[position] != risk
        if not survives:
            job.shared_risk = risk
        elif columns:
            for at in range(job.first, job.last):
                strain.change[given[at], risk % columns] -= mbps
            for at in range(job.start, job.start + job.length):
                strain.change[found[at], risk % columns] += mbps


@routine
def _search(
    graph: Graph,
    hazards: Hazards,
    strain: Strain,
    scratch: Scratch,
    job: Record,
    threats: int,
    below: float,
) -> int:
    """A* with a label for each trade-off among the limits. The last label, or NONE."""
    labels, to_go = scratch.labels, scratch.to_go
    keys, items = scratch.tree.heap_key, scratch.tree.heap_item
    by_hops, by_delay, by_loss = job.hops < np.inf, job.delay < np.inf, job.loss < np.inf
    limited = by_hops or by_delay or by_loss
    for node in range(len(scratch.settled)):
        scratch.settled[node], scratch.cheapest[node] = NONE, np.inf
    label = labels[0]
    label.cost = label.hops = label.delay = label.loss = 0.0
    label.node, label.link, label.parent = job.source, NONE, NONE
    keys[0], items[0] = 0.0, 0
    size = made = 1
    while size:
        current = np.int64(items[0])
        pop(keys, items, size)
        size -= 1
        label = labels[current]
        if label.node == job.target:
            return int(current)
        if dominated(labels, scratch.settled[label.node], label.hops, label.delay, label.loss):
            continue
        label.sibling, scratch.settled[label.node] = scratch.settled[label.node], current
        if made + len(graph.head) > len(labels):
            job.gave_up = 1
            break
        for position in range(graph.out_start[label.node], graph.out_start[label.node + 1]):
            link = graph.out_link[position]
            head, hops = graph.head[link], label.hops + by_hops
            delay = label.delay + by_delay * graph.delay[link]
            loss = label.loss + by_loss * graph.loss[link]
            settled = scratch.settled[head]
            if not graph.usable[job.mask, link] or dominated(labels, settled, hops, delay, loss):
                continue
            if limited and (
                hops + to_go[1, head] > job.hops
                or delay + to_go[2, head] > job.delay
                or loss + to_go[3, head] > job.loss
            ):
                continue
            cost = label.cost + _cost(hazards, strain, scratch, job, threats, link)
            if cost + to_go[0, head] < below and (limited or cost < scratch.cheapest[head]):
                scratch.cheapest[head] = cost
                longer = labels[made]
                longer.cost, longer.hops, longer.delay, longer.loss = cost, hops, delay, loss
                longer.node, longer.link, longer.parent = head, link, current
                push(keys, items, size, cost + to_go[0, head], made)
                size += 1
                made += 1
    return NONE


@kernel
def serve(
    graph: Graph,
    backwards: Graph,
    hazards: Hazards,
    strain: Strain,
    scratch: Scratch,
    jobs: Records,
    order: Ints,
    given: Ints,
    found: Ints,
    used: int,
    searching: bool,
) -> tuple[int, int]:
    """Returns how many of `order` are done, and how much of `found` is used: it may run out.

    Without `searching`, it only adds the results that the jobs came with to the strain.
    """
    for done in range(len(order)):
        if used + len(scratch.settled) > len(found):
            return done, used
        job = jobs[order[done]]
        threats = _mark(hazards, scratch, job, given)
        if searching:
            _switch(hazards, strain, scratch, job, threats, given, found, -job.bandwidth)
            cost = 0.0
            for at in range(job.start, job.start + job.length):
                cost += _cost(hazards, strain, scratch, job, threats, found[at])
            below = cost - cost % SHARED_OTHER * (1 - 1 / job.loyalty) if job.length else np.inf
            _aim(backwards, scratch, job)
            last = _search(graph, hazards, strain, scratch, job, threats, below)
            if last != NONE:
                job.start, job.length, at = used, 0, last
                while at:
                    job.length, at = job.length + 1, scratch.labels[at].parent
                used += job.length
                for at in range(used - 1, job.start - 1, -1):
                    found[at], last = scratch.labels[last].link, scratch.labels[last].parent
        _switch(hazards, strain, scratch, job, threats, given, found, job.bandwidth)
        for at in range(threats):
            hazards.penalty[scratch.threats[at]] = 0.0
        for at in range(job.last, job.end):
            hazards.penalty[given[at]] = 0.0
    return len(order), used
