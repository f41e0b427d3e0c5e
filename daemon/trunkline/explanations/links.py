"""What policy and the solver made of one direction of a link."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from trunkline.explanations.contests import Evidence, Setting
from trunkline.model.directives import NO_RULE
from trunkline.model.units import format_bandwidth
from trunkline.policy.rules import ALLOCATE_MAX, ALLOCATE_MIN, Amount
from trunkline.policy.subjects import trunk_text

_MOST_TRUNKS = 5


@dataclass(frozen=True)
class ClassShare:
    name: str
    has_queue: bool
    load_mbps: float
    min_mbps: float
    max_mbps: float


@dataclass(frozen=True)
class Avoider:
    rule: str
    what: str
    trunks: int


@dataclass(frozen=True)
class LinkExplanation:
    link: str
    out_of_use: str | None
    """Such as `down` or `drained by rule works`."""
    capacity_mbps: float
    load_mbps: float
    baseline_load_mbps: float
    classes: tuple[ClassShare, ...]
    settings: tuple[Setting, ...]
    avoiders: tuple[Avoider, ...]
    trunk_count: int
    largest_trunks: tuple[tuple[str, float], ...]
    """Each with the Mbit/s that it has on this link."""


def explain_link(evidence: Evidence, link: int) -> LinkExplanation:
    network, plan, loads = evidence.network, evidence.plan, evidence.plan.links
    lsps = np.searchsorted(plan.lsps.start, np.flatnonzero(plan.lsps.links == link), "right") - 1
    carried = np.bincount(plan.lsps.trunk[lsps], plan.lsps.bandwidth_mbps[lsps])
    largest = np.argsort(-carried, kind="stable")[:_MOST_TRUNKS].tolist()
    tables = (network.queues(loads.classes), loads.class_load, loads.class_min, loads.class_max)
    return LinkExplanation(
        network.links[link].id,
        evidence.why_down(link),
        network.links[link].capacity_mbps,
        float(loads.load[link]),
        float(loads.baseline_load[link]),
        tuple(map(ClassShare, loads.classes, *(table[:, link].tolist() for table in tables))),
        tuple(_settings(evidence, link)),
        _avoiders(evidence, link),
        int(np.count_nonzero(carried)),
        tuple(
            (trunk_text(network, plan.trunks, x), float(carried[x])) for x in largest if carried[x]
        ),
    )


def _settings(evidence: Evidence, link: int) -> Iterator[Setting]:
    directives, its = evidence.configuration.directives, evidence.network.links[link]
    for row, name in enumerate(evidence.plan.links.classes):
        point = {"OA": name, "Link": its.id}
        for side, held in (
            (ALLOCATE_MIN, directives.class_min),
            (ALLOCATE_MAX, directives.class_max),
        ):
            if held.rule[row, link] == NO_RULE:
                continue
            setting = evidence.setting(side, point, "")
            winner = next(x for x in evidence.claims[side] if x.rule.name == setting.rule)
            asked, mbps = winner.assignment.value, float(held.value[row, link])
            assert isinstance(asked, Amount)
            remarks = setting.remarks
            if not np.isclose(asked.value * (its.capacity_mbps if asked.of_capacity else 1), mbps):
                cause = "the capacity and the other Allocate rules"
                remarks = (f"{cause} make it {format_bandwidth(mbps)}", *remarks)
            yield replace(setting, name=f"{side} for {name}", remarks=remarks)
    yield evidence.setting("SpareCapacity", {"Link": its.id}, "Proportional")


def _avoiders(evidence: Evidence, link: int) -> tuple[Avoider, ...]:
    network, egress = evidence.network, evidence.plan.trunks.target
    ends = network.links[link].source, network.links[link].target
    options, choice = evidence.configuration.directives.avoids
    counts: Counter[tuple[str, str]] = Counter()
    for number, option in enumerate(options):
        for one in option:
            nodes = [node for node in ends if node == one.node]
            if nodes or link in one.links:
                bound = ~np.isin(egress[choice == number], nodes)
                counts[one.rule, one.what] += int(bound.sum())
    return tuple(Avoider(*who, count) for who, count in counts.items() if count)
