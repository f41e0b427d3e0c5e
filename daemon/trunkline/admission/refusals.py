"""Why a request does not fit: the link and hours that are short, or the rule in the way."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from decimal import ROUND_DOWN, Context

import numpy as np

from trunkline.admission.account import Account, Need
from trunkline.admission.constraints import Constraints, limit_of
from trunkline.admission.hours import hours_of
from trunkline.admission.search import Graph, Path
from trunkline.model.admission_rules import Bound
from trunkline.model.arrays import Bools
from trunkline.model.booking import Purpose, Refusal, Request, Shortage
from trunkline.model.profile import BITS
from trunkline.model.units import format_bandwidth, format_delay, format_percent


def explain(graph: Graph, account: Account, need: Need, options: Sequence[Constraints]) -> Refusal:
    """For a request that has no route. Raises GaveUp."""
    room, ones = account.room(need), np.ones(len(account.capacity))
    short = room < need.bits[:, None]
    # Per link, the highest ceiling on the profile under which it fits.
    ceiling = np.where(short, room, np.inf).min(axis=0)

    def route(level: float) -> tuple[Path, ...] | None:
        return next(filter(None, (x.search(graph, ones, ceiling >= level) for x in options)), None)

    levels = np.unique(ceiling[ceiling < np.inf]).tolist()
    feasible = bisect_left(levels, True, key=lambda level: route(level) is None)
    if not feasible:
        return _rule_in_the_way(graph, need.request, options[0])
    paths = route(levels[feasible - 1]) or ()
    link = min((link for path in paths for link in path), key=ceiling.__getitem__)
    slots = need.life.start + np.flatnonzero(short[:, link])
    tightest = int(slots[room[short[:, link], link].argmin()])
    request, rule = need.request, account.limiting_rule(need, tightest, link)
    shortage = Shortage(
        graph.network.links[link].id,
        hours_of(account.timeline, slots, request.time_zone),
        float(ceiling[link]) / BITS,
    )
    # Rounded down, so that the figure shown does fit.
    shown = float(Context(prec=4, rounding=ROUND_DOWN).create_decimal(repr(shortage.most_mbps)))
    fits = f"at most {format_bandwidth(shown)}" if shown else "nothing"
    for_class = f" for {request.traffic_class} under rule {rule}" if rule else ""
    when = f"{shortage.hours} ({request.time_zone})"
    reason = f"{shortage.link} is short{for_class} during {when}; {fits} would fit then"
    if request.purpose is not Purpose.BOOKING and shortage.hours == "00:00-24:00":
        reason = f"{shortage.link} is short{for_class}; {fits} would fit"
    return Refusal(request, reason, shortage, rule)


def _rule_in_the_way(graph: Graph, request: Request, wanted: Constraints) -> Refusal:
    """Adds the constraints one by one, and names the one that leaves no route."""
    network, so_far = graph.network, Constraints(wanted.source, wanted.target)
    ones, every = np.ones(len(network.links)), np.ones(len(network.links), bool)
    ends = f"from {request.ingress} to {network.nodes[wanted.target].name}"
    paths = so_far.search(graph, ones, every)
    if paths is None:
        return Refusal(request, f"no path leads {ends}")
    for barrier in wanted.barriers:
        so_far = so_far._replace(barriers=[*so_far.barriers, barrier])
        before, paths = paths, so_far.search(graph, ones, every)
        if paths is None:
            link = network.links[next(x for x in before[0] if x in barrier.links)].id
            return Refusal(
                request, f"no path is left {ends}: {link} {barrier.why}", rule=barrier.rule
            )
    for bound in wanted.bounds:
        so_far = so_far._replace(bounds=[*so_far.bounds, bound])
        if so_far.search(graph, ones, every) is None:
            reason = _beyond(graph, so_far, so_far.allowed(every), bound)
            return Refusal(request, f"{ends}, {reason}", rule=bound.rule)
    for kind, rule in wanted.protection:
        so_far = so_far._replace(protection=[*so_far.protection, (kind, rule)])
        if so_far.search(graph, ones, every) is None:
            break
    within = " that are usable and within its limits" * bool(wanted.barriers or wanted.bounds)
    reason = f"there are no two {kind}-disjoint paths {ends}{within}; {_who(rule)} asks for them"
    return Refusal(request, reason, rule=rule)


def _beyond(graph: Graph, constraints: Constraints, usable: Bools, bound: Bound) -> str:
    per_link, others = (
        limit_of(bound, graph.network).per_link,
        constraints.limits(graph.network)[:-1],
    )
    paths = graph.paths(
        per_link, usable, constraints.source, constraints.target, others, every=False
    )
    lowest = float(per_link[list(next(paths))].sum())
    if bound.metric == "loss":
        found, allowed = format_percent(-math.expm1(-lowest)), format_percent(bound.value)
    else:
        found, allowed = map(
            format_delay if bound.metric == "delay" else "{:g}".format, (lowest, bound.value)
        )
    found = f"just over {found}" if found == allowed else found
    within = " within its other limits" * bool(others)
    return f"the lowest {bound.metric}{within} is {found}; {_who(bound.rule)} allows {allowed}"


def _who(rule: str | None) -> str:
    return "the request" if rule is None else f"rule {rule}"
