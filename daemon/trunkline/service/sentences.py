"""What the decision log says about plans."""

from collections.abc import Iterator, Sequence
from itertools import islice

from trunkline.model.plan import Outcome, PeriodPlan, Plan, RuleOutcome
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import Figures

_MOST_RULES = 20
_MOST_TELLING_FIRST = (Outcome.FAILED, Outcome.APPLIED, Outcome.OVERRIDDEN, Outcome.NOT_MATCHED)


def describe(figures: Figures) -> str:
    highest, baseline = figures.max_utilization, figures.baseline_max_utilization
    text = (
        f"{counted(figures.lsps, 'LSP')} with a highest utilization of {format_percent(highest)}, "
        f"against {format_percent(baseline)} on shortest paths."
    )
    if figures.lsps_added == figures.lsps and not figures.lsps_removed:
        return text
    counts = {
        "adds": figures.lsps_added,
        "removes": figures.lsps_removed,
        "resizes": figures.lsps_resized,
    }
    changes = [f"{verb} {counted(count, 'LSP')}" for verb, count in counts.items() if count]
    if not changes:
        return f"{text} No LSP changes."
    moved = f"{format_percent(figures.moved_share)} of the" if figures.moved_share else "no"
    changes.append(f"moves {moved} traffic")
    if figures.dropped_share:
        changes.append(f"drops {format_percent(figures.dropped_share)}")
    return f"{text} It {listed(changes)}."


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def use_of_down_links(plan: Plan, down: frozenset[str]) -> str:
    """A sentence to append, or nothing."""
    index = plan.network.link_index
    used = [
        link
        for link in sorted(down & index.keys())
        if any(period.links.load[index[link]] > 0 for period in plan.periods)
    ]
    verb = "is" if len(used) == 1 else "are"
    return f" It puts traffic on {listed(used)}, which {verb} down." if used else ""


def shortcomings(plan: Plan) -> str | None:
    parts = []
    worst = max((period.summary for period in plan.periods), key=lambda one: one.unplaced_mbps)
    if worst.unplaced_mbps:
        where = f" behind {worst.bottleneck[0]}" if worst.bottleneck else ""
        parts.append(f"{format_bandwidth(worst.unplaced_mbps)} is unplaced{where}")
    if failed := [rule for rule in _outcomes(plan).values() if rule.outcome is Outcome.FAILED]:
        others = f", as did {len(failed) - 1:,} more" if len(failed) > 1 else ""
        parts.append(f"rule {failed[0].name} failed ({failed[0].detail}){others}")
    return f"In the plan in force, {'; '.join(parts)}." if parts else None


def rule_decisions(number: int, plan: Plan, before: Plan | None) -> Iterator[Decision]:
    """The first few rules that came to something else than in the plan before, failures first."""
    earlier = {name: rule.outcome for name, rule in _outcomes(before).items()} if before else {}
    changed = [rule for name, rule in _outcomes(plan).items() if rule.outcome != earlier.get(name)]
    changed.sort(key=lambda rule: _MOST_TELLING_FIRST.index(rule.outcome))
    for rule in islice(changed, _MOST_RULES):
        verb = "has" if rule.outcome is Outcome.FAILED else "is"
        outcome = rule.outcome.replace("-", " ")
        text = f"In plan {number}, rule {rule.name} {verb} {outcome}: {rule.detail}."
        yield Decision(Kind.RULE, text, rule=rule.name, plan=number)


def switch(number: int, plan: Plan, before: str | None, after: PeriodPlan) -> Decision:
    old = next((one.situation.drained for one in plan.periods if one.name == before), frozenset())
    changed = old ^ after.situation.drained
    rule = next((drain.rule for drain in plan.calendar.drains if drain.links & changed), None)
    text = f"Switched plan {number} from the configuration '{before}' to '{after.name}'."
    return Decision(Kind.SWITCHED, text, "clock", rule, plan=number)


def _outcomes(plan: Plan) -> dict[str, RuleOutcome]:
    """Each rule's most telling outcome among the configurations."""
    rules = (rule for period in plan.periods for rule in period.rules)
    ranked = sorted(rules, key=lambda rule: _MOST_TELLING_FIRST.index(rule.outcome))
    outcomes: dict[str, RuleOutcome] = {}
    for rule in ranked:
        outcomes.setdefault(rule.name, rule)
    return outcomes
