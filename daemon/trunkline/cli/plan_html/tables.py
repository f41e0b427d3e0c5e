"""The tables of the page. Each says what it leaves out."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from trunkline.formats.html.page import Markup, heading, paragraph, table
from trunkline.model.network import Network
from trunkline.model.plan import Outcome, PeriodPlan
from trunkline.model.units import format_bandwidth

MOST_LINKS, MOST_TRUNKS, MOST_RULES = 15, 50, 200


def configurations(periods: Sequence[PeriodPlan]) -> Markup:
    rows = [("Configuration", "Demand", "Shortest paths", "Trunkline", "Unplaced", "Failed rules")]
    for period in periods:
        summary, demand = period.summary, format_bandwidth(float(period.target_mbps.sum()))
        peaks = f"{summary.baseline_max_utilization:.1%}", f"{summary.max_utilization:.1%}"
        failed = sum(rule.outcome is Outcome.FAILED for rule in period.rules)
        unplaced = format_bandwidth(summary.unplaced_mbps)
        rows.append((period.name, demand, *peaks, unplaced, f"{failed:,}"))
    return _table(rows, range(1, 6))


def busiest_links(network: Network, period: PeriodPlan, level: int) -> Iterator[Markup]:
    loads = period.links
    shares, baseline = map(network.utilizations, (loads.load, loads.baseline_load))
    busiest = np.argsort(-shares, kind="stable")[:MOST_LINKS]
    rows = [("Link", "Capacity", "Load", "Utilization", "On shortest paths")]
    for at in busiest[shares[busiest] > 0].tolist():
        link = network.links[at]
        rates = format_bandwidth(link.capacity_mbps), format_bandwidth(float(loads.load[at]))
        rows.append((link.id, *rates, f"{shares[at]:.1%}", f"{baseline[at]:.1%}"))
    if rows[1:]:
        yield heading("Busiest links", level)
        yield _table(rows, range(1, 5))


def unplaced(network: Network, period: PeriodPlan, level: int) -> Iterator[Markup]:
    trunks, count = period.trunks, int(np.count_nonzero(period.unplaced_mbps))
    if not count:
        return
    rows = [("From", "To", "Class", "Demand", "Unplaced", "Why")]
    for at in np.argsort(-period.unplaced_mbps, kind="stable")[: min(count, MOST_TRUNKS)].tolist():
        source, target = (network.nodes[end[at]].name for end in (trunks.source, trunks.target))
        wanted, cut = (format_bandwidth(x[at]) for x in (period.target_mbps, period.unplaced_mbps))
        name = trunks.classes[trunks.traffic_class[at]]
        rows.append((source, target, name, wanted, cut, period.reasons.get(at, "")))
    yield heading("Unplaced demand", level)
    yield _table(rows, (3, 4))
    if count > MOST_TRUNKS:
        yield paragraph(f"These are the largest of {count:,}. The plan file has them all.")


def rules(period: PeriodPlan, level: int) -> Iterator[Markup]:
    if not period.rules:
        return
    listed = sorted(period.rules, key=lambda rule: rule.outcome is not Outcome.FAILED)
    rows = [(rule.name, str(rule.outcome), rule.detail) for rule in listed[:MOST_RULES]]
    yield heading("Rules", level)
    yield _table([("Rule", "Outcome", "Detail"), *rows], (), "table rules")
    if len(listed) > MOST_RULES:
        yield paragraph(f"The plan file has all {len(listed):,} rules.")


def _table(rows: Sequence[Sequence[str]], right: Collection[int], classes: str = "table") -> Markup:
    return Markup(f'<div class="{classes}">{table(rows, right)}</div>')
