"""A plan in a few lines, for people."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from trunkline.cli.terminal import table
from trunkline.model.arrays import Floats
from trunkline.model.network import Network
from trunkline.model.plan import Objective, Outcome, PeriodPlan, Plan, RuleOutcome, Summary
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted, first_few

_MOST_LINKS = 5
_MOST_REASONS = 3
_MOST_RULES = 12
_ROUNDING_ERROR = 1e-9


def summary_lines(plan: Plan) -> list[str]:
    lines: list[str] = []
    for period in plan.periods:
        heading = f"Period {period.name}: " if len(plan.periods) > 1 else ""
        paragraphs = [[heading + _size(plan.network, period)]]
        if len(period.trunks):
            proof = _proof(period.summary) if len(period.lsps) else ()
            paragraphs += [
                _comparison(plan.network, period),
                [
                    *_placement(period),
                    *_paths(period.summary),
                    *_misses(period),
                    *_protection(period),
                    *proof,
                ],
            ]
        for paragraph in filter(None, [*paragraphs, _rules(period.rules)]):
            lines += [*paragraph, ""]
    return lines[:-1]


def side_by_side(heading: str, rows: Sequence[tuple[str, str, str]]) -> list[str]:
    return table([(heading, "Shortest paths", "Trunkline"), *rows], right=(1, 2))


def _size(network: Network, period: PeriodPlan) -> str:
    down = int(np.count_nonzero(~period.links.up))
    links = counted(len(network.links), "one-way link") + (f" ({down:,} down)" if down else "")
    demand = format_bandwidth(float(period.target_mbps.sum()))
    trunks = counted(len(period.trunks), "trunk")
    return f"{counted(len(network.nodes), 'node')}, {links}, {trunks}, {demand} of demand."


def _comparison(network: Network, period: PeriodPlan) -> list[str]:
    summary = period.summary

    def overloaded(load: Floats) -> str:
        return f"{np.count_nonzero(network.utilizations(load) > 1 + _ROUNDING_ERROR):,}"

    figures = (
        ("Highest utilization", summary.baseline_max_utilization, summary.max_utilization),
        ("Mean utilization", summary.baseline_mean_utilization, summary.mean_utilization),
        ("Standard deviation", summary.baseline_stdev_utilization, summary.stdev_utilization),
    )
    rows = [(name, f"{before:.1%}", f"{after:.1%}") for name, before, after in figures]
    loads = period.links
    rows.append(("Overloaded links", overloaded(loads.baseline_load), overloaded(loads.load)))
    return side_by_side("", rows)


def _placement(period: PeriodPlan) -> Iterator[str]:
    summary, lsps = period.summary, counted(len(period.lsps), "LSP")
    if summary.unplaced_mbps == 0:
        yield f"All demand is placed, on {lsps}."
        return
    share = format_percent(summary.unplaced_mbps / float(period.target_mbps.sum()))
    cut = counted(int(np.count_nonzero(period.unplaced_mbps)), "trunk")
    yield f"Unplaced: {format_bandwidth(summary.unplaced_mbps)} ({share}) of {cut}."
    reasons = Counter(period.reasons.values())
    for reason, count in reasons.most_common(_MOST_REASONS):
        yield f"  {counted(count, 'trunk')}: {reason}"
    if len(reasons) > _MOST_REASONS:
        yield f"  and {counted(len(reasons) - _MOST_REASONS, 'other reason')}"
    if links := summary.bottleneck:
        yield f"Bottleneck: {first_few(links, _MOST_LINKS)}."
    if len(period.lsps):
        yield f"The rest is placed, on {lsps}."


def _paths(summary: Summary) -> Iterator[str]:
    count, extra = summary.path_multiplicity, summary.normalized_path_length
    if count is not None and extra is not None:
        yield f"On average {count:.2f} LSPs per trunk, each {extra:.2f} hops above the fewest."


def _misses(period: PeriodPlan) -> Iterator[str]:
    if period.misses:
        example = next(iter(period.misses.values()))
        lsps = counted(len(period.misses), "LSP")
        yield f"HopEstimate lets {lsps} exceed a limit. In one, {example}."


def _protection(period: PeriodPlan) -> Iterator[str]:
    backups = period.backups
    if protected := len(backups) + len(backups.lacking):
        disjoint = len(backups) - len(backups.shared)
        yield f"Disjoint backups: {disjoint:,} of {counted(protected, 'protected LSP')}."
    risks = Counter(risk for shared in backups.shared.values() for risk in shared)
    for risk, count in risks.most_common(_MOST_REASONS):
        yield f"  {counted(count, 'LSP')}: the backup shares {risk}"
    if len(risks) > _MOST_REASONS:
        yield f"  and {counted(len(risks) - _MOST_REASONS, 'other shared risk')}"
    for why, count in Counter(backups.lacking.values()).items():
        yield f"  {counted(count, 'LSP')}: no backup, since {why}"


def _proof(summary: Summary) -> Iterator[str]:
    objective = str(summary.objective_name)
    if summary.objective_name is Objective.POWER:
        objective += f" with exponent {summary.exponent:g}"
    if summary.hand_over:
        yield f"Method {summary.method} handed over to GradientProjection: {summary.hand_over}."
    if summary.gap is None:
        yield f"Objective {objective}: the distance from the optimum is not proven."
    else:
        # A proof must not be rounded in its own favour.
        gap = np.ceil(summary.gap * 1e5) / 1e3
        yield f"Objective {objective}: proven within {gap + 0.0:g}% of the optimum."
    if summary.max_utilization_bound is not None:
        bound = np.floor(summary.max_utilization_bound * 1e3 + _ROUNDING_ERROR) / 1e3
        if bound > 0:
            yield f"No routing of all demand has a highest utilization below {bound:.1%}."


def _rules(rules: Sequence[RuleOutcome]) -> list[str]:
    if not rules:
        return []
    if len(rules) > _MOST_RULES:
        rules = sorted(rules, key=lambda rule: rule.outcome is not Outcome.FAILED)
    rows = [(rule.name, str(rule.outcome), rule.detail) for rule in rules[:_MOST_RULES]]
    lines = table([("Rule", "Outcome", "Detail"), *rows])
    if rest := Counter(rule.outcome for rule in rules[_MOST_RULES:]):
        tally = ", ".join(f"{count:,} {outcome}" for outcome, count in rest.items())
        lines.append(f"and {rest.total():,} more in the plan file: {tally}")
    return lines
