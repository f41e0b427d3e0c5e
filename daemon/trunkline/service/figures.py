"""A plan in a few numbers, among them the shares of traffic that approval goes by."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from trunkline.model.difference import Comparison, compare_plans
from trunkline.model.lsp_changes import picked
from trunkline.model.plan import Outcome, Plan
from trunkline.service.store.plans import Figures

_EVERY_PERIOD_WITHIN = timedelta(days=8)


def figures_of(plan: Plan, before: Plan | None, now: datetime) -> Figures:
    summaries = [period.summary for period in plan.periods]
    gaps = [summary.gap for summary in summaries if summary.gap is not None]
    rules = (rule for period in plan.periods for rule in period.rules)
    figures = Figures(
        lsps=max(len(period.lsps) for period in plan.periods),
        max_utilization=max(summary.max_utilization for summary in summaries),
        baseline_max_utilization=max(summary.baseline_max_utilization for summary in summaries),
        gap=max(gaps) if len(gaps) == len(summaries) else None,
        unplaced_mbps=max(summary.unplaced_mbps for summary in summaries),
        failed_rules=len({rule.name for rule in rules if rule.outcome is Outcome.FAILED}),
    )
    if before is None:
        return replace(figures, lsps_added=figures.lsps)
    comparisons = list(_comparisons(before, plan, now))
    totals = [comparison.totals for comparison in comparisons]
    return replace(
        figures,
        lsps_added=max(one.lsps_added for one in totals),
        lsps_removed=max(one.lsps_removed for one in totals),
        lsps_resized=max(one.lsps_resized for one in totals),
        moved_mbps=max(one.moved_mbps for one in totals),
        moved_share=max(one.moved_share for one in totals),
        dropped_share=max(map(_dropped_share, comparisons)),
    )


def _dropped_share(comparison: Comparison) -> float:
    """Of the traffic placed before: that of trunks which are gone, or which no longer fits."""
    old, new, (in_old, in_new) = comparison.old, comparison.new, comparison.changes.trunks
    had = picked(old.target_mbps - old.unplaced_mbps, in_old, 0.0)
    wanted = np.minimum(had, picked(new.target_mbps, in_new, np.inf))
    has = picked(new.target_mbps - new.unplaced_mbps, in_new, 0.0)
    return float(np.maximum(wanted - has, 0.0).sum() / had.sum()) if had.any() else 0.0


def _comparisons(old: Plan, new: Plan, now: datetime) -> Iterator[Comparison]:
    """By name, and also by time, since a period that is added or moved changes what is in force."""
    by_name = compare_plans(old, new).comparisons
    yield from by_name
    seen = {(one.old.name, one.new.name) for one in by_name}
    time, end = now, now + _EVERY_PERIOD_WITHIN
    while time < end:
        before, after = old.configuration_at(time), new.configuration_at(time)
        if (before.name, after.name) not in seen:
            seen.add((before.name, after.name))
            yield Comparison((old.network, new.network), before, after)
        time = min(plan.calendar.next_boundary(time) or end for plan in (old, new))
