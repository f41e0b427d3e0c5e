"""What policy and the solver made of one trunk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from trunkline.dimensioning.requirements import Requirements
from trunkline.explanations.backups import backup_sentences, protect_settings
from trunkline.explanations.contests import Evidence, Setting
from trunkline.explanations.routes import Routes
from trunkline.model.directives import DEFAULT_MAX_PATHS, NO_RULE, Settings
from trunkline.model.plan import BarrierShape, Outcome, Summary
from trunkline.model.units import format_percent
from trunkline.model.wording import counted
from trunkline.policy import scopes
from trunkline.policy.consumers import sizing
from trunkline.policy.printer import body_text
from trunkline.policy.rules import Assignment, Rule
from trunkline.policy.subjects import path_text, trunk_text

_LIMITS = ("MaxHops", "MaxDelay", "MaxLoss")
_DEFAULTS = {
    "Objective": str(Settings.objective),
    "Exponent": f"{Settings.exponent:g}",
    "BarrierStrength": f"{BarrierShape.strength_ms:g}",
    "BarrierExponent": f"{BarrierShape.exponent:g}",
    "BarrierWidth": format_percent(BarrierShape.width),
    "Method": str(Settings.method),
    "Tolerance": format_percent(Settings.tolerance),
    "Reduction": Settings.reduction,
    "MaxPaths": str(DEFAULT_MAX_PATHS),
    "CostWeight": "1",
    "Overprovision": "0%",
    "HopEstimate": "Exact",
    **dict.fromkeys(_LIMITS, "none"),
}
_SIZING_DEFAULTS = {
    "MinSize": "none",
    "MaxSize": "none",
    "MinResize": format_percent(sizing.DEFAULT_MIN_RESIZE.value),
    "MismatchWeight": f"{sizing.DEFAULT_MISMATCH_WEIGHT:g}",
    "ReservationWeight": f"{sizing.DEFAULT_RESERVATION_WEIGHT.value:g}",
    "LookAhead": str(sizing.DEFAULT_LOOK_AHEAD),
}


@dataclass(frozen=True)
class MatchingRule:
    name: str
    place: str
    text: str
    failure: str | None


@dataclass(frozen=True)
class LspFacts:
    path: str
    bandwidth_mbps: float
    hops: int
    delay_ms: float
    rule: str | None
    misses: str | None


@dataclass(frozen=True)
class TrunkExplanation:
    trunk: str
    demand_mbps: float
    target_mbps: float
    unplaced_mbps: float
    unplaced_reason: str | None
    rules: tuple[MatchingRule, ...]
    """Strongest first."""
    settings: tuple[Setting, ...]
    lsps: tuple[LspFacts, ...]
    why: tuple[str, ...]


def explain_trunks(evidence: Evidence, trunks: Sequence[int]) -> list[TrunkExplanation]:
    configuration = evidence.configuration
    requirements = Requirements.of(evidence.network, configuration.trunks, configuration.directives)
    return [_explain(evidence, requirements, trunk) for trunk in trunks]


def _explain(evidence: Evidence, requirements: Requirements, trunk: int) -> TrunkExplanation:
    network, plan, trunks = evidence.network, evidence.plan, evidence.plan.trunks
    point = {
        "OA": trunks.classes[trunks.traffic_class[trunk]],
        "Ingress": network.nodes[trunks.source[trunk]].name,
        "Egress": network.nodes[trunks.target[trunk]].name,
    }
    rules = [rule for rule in evidence.rules if _bears_on(evidence, rule, point)]
    failures = {one.name: one.detail for one in plan.rules if one.outcome is Outcome.FAILED}
    lsps = np.flatnonzero(plan.lsps.trunk == trunk).tolist()
    return TrunkExplanation(
        trunk_text(network, trunks, trunk),
        float(trunks.bandwidth_mbps[trunk]),
        float(plan.target_mbps[trunk]),
        float(plan.unplaced_mbps[trunk]),
        plan.reasons.get(trunk),
        tuple(
            MatchingRule(x.name, str(x.statement.at), body_text(x.statement), failures.get(x.name))
            for x in rules
        ),
        tuple(_settings(evidence, requirements, trunk, point, rules)),
        tuple(sorted((_facts(evidence, lsp) for lsp in lsps), key=lambda x: -x.bandwidth_mbps)),
        (*Routes(evidence, requirements, trunk).reasons(), *backup_sentences(evidence, trunk)),
    )


def _bears_on(evidence: Evidence, rule: Rule, point: Mapping[str, str]) -> bool:
    return evidence.holds(rule, point) and any(
        scopes.holds(evidence.reach(rule, action), point) for action in rule.effects
    )


def _facts(evidence: Evidence, lsp: int) -> LspFacts:
    network, plan, path = evidence.network, evidence.plan, evidence.plan.lsps.path(lsp).tolist()
    return LspFacts(
        path_text(network, path),
        float(plan.lsps.bandwidth_mbps[lsp]),
        len(path),
        float(network.delays[path].sum()),
        plan.lsps.rules.get(lsp),
        plan.misses.get(lsp),
    )


def _settings(
    evidence: Evidence,
    requirements: Requirements,
    trunk: int,
    point: Mapping[str, str],
    rules: list[Rule],
) -> Iterator[Setting]:
    for name, default in _DEFAULTS.items():
        setting = _after_firings(evidence, evidence.setting(name, point, default), rules)
        metric = requirements.metrics[_LIMITS.index(name)] if name in _LIMITS else None
        if metric and metric.limit[trunk] < np.inf and metric.rule[trunk] == NO_RULE:
            remark = "the demand's own limit"
            if setting.rule:
                remark += f", which is tighter than {setting.value} of rule {setting.rule}"
            setting = Setting(name, metric.show(float(metric.limit[trunk])), None, (remark,))
        if _plays_a_part(setting, evidence.plan.summary):
            yield setting
    if (auto_size := evidence.setting("AutoSize", point, "")).rule:
        yield auto_size
        yield from (evidence.setting(name, point, x) for name, x in _SIZING_DEFAULTS.items())
    avoids = evidence.configuration.directives.avoids
    for one in avoids.options[avoids.choice[trunk]]:
        if one.node != evidence.plan.trunks.target[trunk]:
            yield Setting("Avoid", one.what, one.rule)
    yield from protect_settings(evidence, trunk)


def _plays_a_part(setting: Setting, summary: Summary) -> bool:
    if setting.name.startswith("Barrier"):
        return summary.barrier is not None
    if setting.name == "Method":
        return setting.rule is not None
    return setting.name != "Exponent" or summary.exponent is not None


def _after_firings(evidence: Evidence, setting: Setting, rules: list[Rule]) -> Setting:
    """Rules about the result change a setting after the run has started."""
    summary = evidence.plan.summary
    firings = {outcome.name: outcome.firings for outcome in evidence.plan.rules}
    changes = tuple(
        f"rule {rule.name} fired {counted(firings[rule.name], 'time')}: {effect.text}"
        for rule in rules
        if rule.cases is not None and firings[rule.name]
        for effect in rule.effects
        if isinstance(effect, Assignment) and effect.setting == setting.name
    )
    shape = summary.barrier or BarrierShape()
    final = {
        "Objective": str(summary.objective_name),
        "Exponent": f"{summary.exponent or 0:g}",
        "BarrierStrength": f"{shape.strength_ms:g}",
        "BarrierExponent": f"{shape.exponent:g}",
        "Tolerance": format_percent(summary.tolerance),
    }.get(setting.name)
    # A rule whose goal is out of reach ends under MinMax, whatever its action says.
    if setting.name == "Objective" and final != setting.value and not changes:
        changes = ("a rule about the result switched to it, to get as near its goal as can be",)
    if not changes:
        return setting
    if final is None:
        return replace(
            setting, value=f"{setting.value} at first", remarks=setting.remarks + changes
        )
    start = f"started as {setting.value}" + (f", by rule {setting.rule}" if setting.rule else "")
    return Setting(setting.name, final, None, (start, *setting.remarks, *changes))
