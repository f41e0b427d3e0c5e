"""The cheapest allowed path for every trunk of a group."""

import numpy as np

from trunkline.dimensioning.kernels.jit import inlined, kernel, routine
from trunkline.dimensioning.kernels.layout import (
    NONE,
    Graph,
    Prices,
    Record,
    Records,
    Search,
    Traffic,
    Tree,
)
from trunkline.dimensioning.kernels.pricing import price
from trunkline.dimensioning.kernels.trees import grow_tree, pop, push

GAVE_UP = -2
"""In place of a label: the search ran out of room, and the trunk's cost is only a lower bound."""


@inlined
def _within(limits: Record, hops: float, delay: float, loss: float) -> bool:
    return bool(hops <= limits.hops and delay <= limits.delay and loss <= limits.loss)


@inlined
def dominated(labels: Records, at: int, hops: float, delay: float, loss: float) -> bool:
    """Whether the settled path `at` or a sibling, hence no dearer, uses no more of anything."""
    while at != NONE:
        label = labels[at]
        if label.hops <= hops and label.delay <= delay and label.loss <= loss:
            return True
        at = label.sibling
    return False


@routine
def _search_under_limits(
    graph: Graph, traffic: Traffic, group: Record, tree: Tree, search: Search, reached: int
) -> None:
    """Label setting, for the trunks whose path in the tree breaks a limit."""
    used, labels, keys, items = search.used, search.labels, tree.heap_key, tree.heap_item
    for position in range(reached):
        node = tree.order[position]
        search.settled[node] = search.waiting[node] = NONE
        link = tree.parent[node]
        if link == NONE:
            used[node, 0] = used[node, 1] = used[node, 2] = 0.0
        else:
            tail = graph.tail[link]
            used[node, 0] = used[tail, 0] + 1.0
            used[node, 1] = used[tail, 1] + graph.delay[link]
            used[node, 2] = used[tail, 2] + graph.loss[link]

    waiting, most_hops, most_delay, most_loss = 0, 0.0, 0.0, 0.0
    for member in range(group.last - group.first):
        node, limits = (
            traffic.trunks[group.first + member].target,
            traffic.limits[group.first + member],
        )
        if search.cost[member] < np.inf and not _within(
            limits, used[node, 0], used[node, 1], used[node, 2]
        ):
            search.cost[member] = np.inf
            search.next_waiting[member], search.waiting[node] = search.waiting[node], member
            most_hops = max(most_hops, limits.hops)
            most_delay = max(most_delay, limits.delay)
            most_loss = max(most_loss, limits.loss)
            waiting += 1
    # A group's trunks limit the same things. The others are not counted, to keep labels few.
    count_hops, count_delay, count_loss = (
        most_hops < np.inf,
        most_delay < np.inf,
        most_loss < np.inf,
    )

    label = labels[0]
    label.cost = label.hops = label.delay = label.loss = 0.0
    label.node, label.link, label.parent = group.source, NONE, NONE
    keys[0], items[0] = 0.0, 0
    size = made = 1
    while size and waiting:
        current = items[0]
        pop(keys, items, size)
        size -= 1
        label = labels[current]
        node = label.node
        if dominated(labels, search.settled[node], label.hops, label.delay, label.loss):
            continue
        label.sibling, search.settled[node] = search.settled[node], current
        member = search.waiting[node]
        while member != NONE:
            limits = traffic.limits[group.first + member]
            if search.label[member] == NONE and _within(
                limits, label.hops, label.delay, label.loss
            ):
                search.label[member], search.cost[member] = current, label.cost
                waiting -= 1
            member = search.next_waiting[member]
        if made + len(graph.head) > len(labels):
            for member in range(group.last - group.first):
                node = traffic.trunks[group.first + member].target
                if search.cost[member] == np.inf and tree.distance[node] < np.inf:
                    search.label[member], search.cost[member] = GAVE_UP, label.cost
            return
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            link = graph.out_link[position]
            hops = label.hops + count_hops
            delay = label.delay + count_delay * graph.delay[link]
            loss = label.loss + count_loss * graph.loss[link]
            if hops > most_hops or delay > most_delay or loss > most_loss:
                continue
            if tree.weight[link] == np.inf or dominated(
                labels, search.settled[graph.head[link]], hops, delay, loss
            ):
                continue
            longer = labels[made]
            longer.cost = label.cost + tree.weight[link]
            longer.hops, longer.delay, longer.loss = hops, delay, loss
            longer.node, longer.link, longer.parent = graph.head[link], link, current
            push(keys, items, size, longer.cost, made)
            size += 1
            made += 1


@inlined
def weigh_links(graph: Graph, prices: Prices, group: Record, tree: Tree) -> None:
    usable = graph.usable[group.mask]
    for index in range(len(usable)):
        cost = price(prices.links[index], prices.shares, index, group.weight, group.lane)
        tree.weight[index] = cost if usable[index] else np.inf


@routine
def search_group(graph: Graph, traffic: Traffic, group: Record, tree: Tree, search: Search) -> None:
    """Fill `search` from the weights in `tree`."""
    reached = grow_tree(graph, tree, group.source)
    for member in range(group.last - group.first):
        search.cost[member] = tree.distance[traffic.trunks[group.first + member].target]
        search.label[member] = NONE
    if group.limited:
        _search_under_limits(graph, traffic, group, tree, search, reached)


@kernel
def cheapest_total(
    graph: Graph,
    prices: Prices,
    traffic: Traffic,
    tree: Tree,
    search: Search,
    first: int,
    step: int,
) -> float:
    """What every `step`-th group would pay with each trunk at its best. Every proof uses it."""
    terms, total = prices.terms[0], 0.0
    for index in range(first, len(traffic.groups), step):
        group = traffic.groups[index]
        weigh_links(graph, prices, group, tree)
        search_group(graph, traffic, group, tree, search)
        for member in range(group.last - group.first):
            trunk, cost = traffic.trunks[group.first + member], search.cost[member]
            if trunk.demand == 0.0 or trunk.frozen:
                continue
            if trunk.rank >= terms.elastic_from and cost > terms.drop_price:
                left = min((cost - terms.drop_price) / terms.drop_slope, 1.0)
                cost += left * (terms.drop_price + 0.5 * left * terms.drop_slope - cost)
            total += trunk.demand * cost
    return total
