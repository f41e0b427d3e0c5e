"""What a large policy costs before solving, and what limits cost the solver."""

import gc
import random
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice

import networkx
import numpy as np

from benchmarks.context import Context
from benchmarks.instances import INSTANCES, TOLERANCE
from benchmarks.report import Check, Report, Target, duration, ratio
from benchmarks.solving import compile_solver
from benchmarks.timing import describe_repeats, median_time
from trunkline.cli.process import ALLOCATIONS_BETWEEN_COLLECTIONS
from trunkline.configurations import configure
from trunkline.dimensioning.period import dimension
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Demands, Trunks
from trunkline.model.network import Network
from trunkline.model.plan import Outcome, PeriodPlan
from trunkline.policy import Policy, parse_policy
from trunkline.policy.compiler import for_network
from trunkline.policy.printer import name_text

_CLASSES = ("EF", "AF1", "BE")
_RULES = 10_000
_MOST_SECONDS = 2.0
_MOST_RATIO = 6.0
_SHARES = (0.1, 0.3, 0.6)
_SPARE_HOPS = (0, 1, 2)
"""For each class, beyond the fewest hops that a trunk can have."""


def _ends(network: Network, trunks: Trunks, trunk: int) -> str:
    ingress, egress = (network.nodes[end[trunk]].name for end in (trunks.source, trunks.target))
    return f"Ingress={name_text(ingress)} and Egress={name_text(egress)}"


def _mixed_rules(network: Network, trunks: Trunks) -> Iterator[str]:
    """Free of conflicts: scopes of one priority are disjoint or nested."""
    draw, names = random.Random(0), [name_text(node.name) for node in network.nodes]
    pairs = sorted({(link.source, link.target) for link in network.links})
    graph = networkx.DiGraph(pairs)
    links = [f"{names[tail]} -> {names[head]}" for tail, head in pairs]

    def action() -> str:
        return draw.choice(
            (
                f"Set MaxHops {draw.randint(8, 15)}",
                f"Set MaxDelay {draw.randint(80, 200)}ms",
                f"Set MaxLoss 0.{draw.randint(1, 9)}%",
                f"Set MaxPaths {draw.randint(1, 6)}",
                f"Overprovision {draw.randint(1, 30)}%",
                f"Avoid Node {draw.choice(names)}",
                f"Avoid Link {draw.choice(links)}",
            )
        )

    for name in _CLASSES:
        yield f"If OA={name} then Set MaxHops 20, Set MaxPaths 4, Allocate min 5% max 90%"
    for name in names:
        yield f"Rule priority 1: If Ingress={name} then {action()}"
        yield f"Rule priority 1: If OA=EF and Ingress={name} then {action()}"
    for link in draw.sample(links, 1000):
        yield f"If OA=AF1 and Link={link} then Allocate max {draw.randint(30, 80)}%"
    for number, trunk in enumerate(draw.sample(range(len(trunks)), _RULES)):
        ends = int(trunks.source[trunk]), int(trunks.target[trunk])
        condition = (
            f"OA={_CLASSES[trunks.traffic_class[trunk]]} and {_ends(network, trunks, trunk)}"
        )
        if number % 25:
            yield f"Rule pair-{number} priority 2: If {condition} then {action()}"
        else:
            path = networkx.shortest_path(graph, *ends)
            pinned = f"{' -> '.join(names[node] for node in path)} 1kbps"
            yield f"Rule pin-{number} priority 3: If {condition} then SetupLSP {pinned}"


def _broad_rules(network: Network) -> Iterator[str]:
    draw, names = random.Random(0), [name_text(node.name) for node in network.nodes]
    for priority in range(_RULES):
        condition = f"OA={draw.choice(_CLASSES)} and not Ingress={draw.choice(names)}"
        yield f"Rule priority {priority}: If {condition} then Set MaxHops {draw.randint(8, 15)}"


@contextmanager
def _collecting_like_the_command() -> Iterator[None]:
    before = gc.get_threshold()
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@_collecting_like_the_command()
def _time_rules(context: Context) -> tuple[list[tuple[str, str, str]], list[Target]]:
    network, plain = INSTANCES["rf1239"].read(context.data)
    trunks = replace(plain, classes=_CLASSES, traffic_class=np.arange(len(plain)) % len(_CLASSES))
    demands, rows, targets = Demands.always(trunks), [], []

    def from_text(text: str) -> Configuration:
        return configure(network, demands, parse_policy(text, "benchmark"))[1][0]

    for kind, rules in (("mixed", _mixed_rules(network, trunks)), ("broad", _broad_rules(network))):
        text = "\n".join(islice(rules, _RULES))
        whole = median_time(partial(from_text, text), context.repeats)
        read = median_time(partial(parse_policy, text, "benchmark"), context.repeats)
        bound = median_time(partial(for_network, read.result, network), context.repeats)
        rest = median_time(partial(configure, network, demands, read.result), context.repeats)
        case = f"{_RULES:,} {kind} rules on {len(trunks):,} trunks"
        rows += [
            (case, "text to directives", duration(whole.seconds)),
            ("", "reading and checking the text", duration(read.seconds)),
            ("", "checking against the network", duration(bound.seconds)),
            ("", "directives", duration(max(rest.seconds - bound.seconds, 0))),
        ]
        counts = Counter(rule.outcome for rule in whole.result.directives.outcomes)
        targets += [
            Target(
                f"{_RULES:,} {kind} rules add at most {_MOST_SECONDS:g} s",
                duration(whole.seconds),
                whole.seconds <= _MOST_SECONDS,
            ),
            Check(
                f"Every {kind} rule has an outcome, and none fails",
                ", ".join(f"{count:,} {outcome.value}" for outcome, count in counts.most_common()),
                counts.total() == _RULES and not counts[Outcome.FAILED],
            ),
        ]
    return rows, targets


def _in_three_classes(network: Network, plain: Trunks) -> Trunks:
    graph = networkx.DiGraph((link.source, link.target) for link in network.links)
    hops = dict(networkx.all_pairs_shortest_path_length(graph))
    fewest = [hops[a][b] for a, b in zip(plain.source.tolist(), plain.target.tolist(), strict=True)]
    split = Trunks.unconstrained(
        _CLASSES,
        np.repeat(plain.source, len(_CLASSES)),
        np.repeat(plain.target, len(_CLASSES)),
        np.tile(np.arange(len(_CLASSES)), len(plain)),
        np.outer(plain.bandwidth_mbps, _SHARES).ravel(),
    )
    return replace(split, max_hops=np.add.outer(fewest, _SPARE_HOPS).ravel().astype(float))


def _too_long(plan: PeriodPlan, limits: Trunks) -> int:
    """The trunks that have a path beyond these hop limits."""
    over = np.diff(plan.lsps.start) > limits.max_hops[plan.lsps.trunk]
    return len(np.unique(plan.lsps.trunk[over]))


def _time_limits(context: Context) -> tuple[list[tuple[str, str, str]], list[Target]]:
    compile_solver()
    network, plain = INSTANCES["rf3257"].read(context.data)
    limited = _in_three_classes(network, plain)
    cases = {
        "plain": plain,
        "three classes": replace(limited, max_hops=np.full(len(limited), np.inf)),
        "three classes with hop limits": limited,
    }
    runs = {}
    for name, trunks in cases.items():
        (configuration,) = configure(network, Demands.always(trunks), Policy())[1]
        runs[name] = median_time(partial(dimension, network, configuration), context.repeats)
    base, free, bound = runs.values()
    proven = sum(
        run.result.complete and (gap := run.result.summary.gap) is not None and gap <= TOLERANCE
        for run in runs.values()
    )
    without, within = _too_long(free.result, limited), _too_long(bound.result, limited)
    slower = bound.seconds / base.seconds
    return [
        (f"rf3257, {name}, {len(cases[name]):,} trunks", "dimensioning", duration(run.seconds))
        for name, run in runs.items()
    ], [
        Target(f"Hop limits take at most {_MOST_RATIO:g}x", ratio(slower), slower <= _MOST_RATIO),
        Check(
            "The limits bind, and are kept",
            f"{without:,} trunks exceed them if free, {within:,} if limited",
            without > 0 == within,
        ),
        Check("All demand is placed at a proven gap", f"{proven} of 3", proven == len(runs)),
    ]


def run(context: Context) -> Report:
    rule_rows, rule_targets = _time_rules(context)
    limit_rows, limit_targets = _time_limits(context)
    return Report(
        f"Each time is {describe_repeats(context.repeats)}. The parts are timed on their own.",
        ("Case", "Work", "Time"),
        rule_rows + limit_rows,
        rule_targets + limit_targets,
    )
