"""The dimensioning consumer: rules in, one period's directives for the solver out."""

from collections.abc import Iterable, Iterator

import numpy as np

from trunkline.model.demands import Trunks
from trunkline.model.directives import DEFAULT_MAX_PATHS, Directives, Ruled
from trunkline.model.network import Network
from trunkline.model.plan import Outcome
from trunkline.policy import scopes
from trunkline.policy.consumers import settings
from trunkline.policy.consumers.allocations import class_limits, spare_capacity
from trunkline.policy.consumers.avoidances import avoidances
from trunkline.policy.consumers.explicit_lsps import explicit_lsps
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.precedence import claims_by_setting, strength
from trunkline.policy.consumers.result_rules import result_rules
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.links import NetworkLinks, written_links
from trunkline.policy.lowering import reach
from trunkline.policy.paths import BrokenPath
from trunkline.policy.printer import name_text
from trunkline.policy.rules import ALLOCATE_MIN, Assignment, Policy, Rule
from trunkline.policy.vocabulary import Consumer

_CLASS, _PERIOD = scopes.AXES.index("OA"), scopes.AXES.index("Period")


def classes_with_shares(policy: Policy) -> set[str]:
    """The classes that get part of a link even if they have no trunk."""
    classes: set[str] = set()
    for rule in policy.rules:
        for effect in rule.effects:
            if not isinstance(effect, Assignment):
                continue
            if effect.setting == ALLOCATE_MIN:
                classes.update(
                    *(box[_CLASS].listed for box in rule.scope if not box[_CLASS].excluded)
                )
            elif effect.setting == "SpareCapacity" and isinstance(effect.value, tuple):
                classes.update(share[0] for share in effect.value if isinstance(share, tuple))
    return classes


def compile_directives(policy: Policy, network: Network, trunks: Trunks, period: str) -> Directives:
    """Takes a policy that is bound to the network. Raises PolicyError for an ambiguous path."""
    own = [rule for rule in policy.rules if rule.consumer is Consumer.DIMENSIONING]
    ledger, index = Ledger(own), TrunkIndex(network, trunks)
    pairs = list(_in_period(own, period, NetworkLinks(network), ledger))
    # A rule is as strong as its whole scope makes it, in whichever period.
    claims = claims_by_setting(now for _, now in sorted(pairs, key=lambda pair: strength(pair[0])))
    by_priority = sorted((now for _, now in pairs), key=lambda rule: -rule.priority)

    def per_trunk(setting: str, default: float) -> Ruled:
        return settings.per_trunk(claims.get(setting, ()), default, index, ledger)

    overprovision = per_trunk("Overprovision", 0).value
    target = trunks.bandwidth_mbps * (1 + overprovision)
    avoids = avoidances(by_priority, network, index, ledger)
    class_min, class_max = class_limits(claims, network, index, ledger)
    return Directives(
        settings.run_settings(claims, ledger),
        cost_weight=per_trunk("CostWeight", 1).value,
        max_paths=per_trunk("MaxPaths", DEFAULT_MAX_PATHS).value.astype(np.int64),
        overprovision=overprovision,
        max_hops=per_trunk("MaxHops", np.inf),
        max_delay_ms=per_trunk("MaxDelay", np.inf),
        max_loss=per_trunk("MaxLoss", np.inf),
        hop_estimate=settings.hop_estimates(claims.get("HopEstimate", ()), index, ledger),
        avoids=avoids,
        class_min=class_min,
        class_max=class_max,
        spare_capacity=spare_capacity(claims.get("SpareCapacity", ()), network, ledger),
        explicit_lsps=explicit_lsps(by_priority, index, target, avoids, ledger),
        result_rules=result_rules(by_priority, claims, ledger),
        outcomes=ledger.outcomes(),
    )


def _in_period(
    rules: Iterable[Rule], period: str, links: NetworkLinks, ledger: Ledger
) -> Iterator[tuple[Rule, Rule]]:
    """Each rule that can hold, and the same with only the part of its scope in this period."""
    name = period.casefold()

    def now(scope: scopes.Scope) -> scopes.Scope:
        return tuple(
            [box for box in scope if (name in box[_PERIOD].listed) != box[_PERIOD].excluded]
        )

    for rule in rules:
        scope = now(rule.scope)
        meant = rule.scope
        if faults := list(_unknown_links(rule, links)):
            # A link that the network lacks has left no trace in the scope.
            meant = reach(rule.statement, scopes.links_as_written)[0]
        if faults and (scope or now(meant)):
            ledger.record(rule, Outcome.FAILED, "; ".join(faults))
        elif not scope:
            elsewhen = f"the condition does not hold in period {name_text(period)}"
            ledger.record(rule, Outcome.NOT_MATCHED, elsewhen if meant else "it can never hold")
        if rule.cases is not None and scope:
            cases = tuple(case for case in rule.cases if now(case.scope))
            yield rule, rule._replace(scope=scope, cases=cases)
        elif scope:
            yield rule, rule if len(scope) == len(rule.scope) else rule._replace(scope=scope)


def _unknown_links(rule: Rule, links: NetworkLinks) -> Iterator[str]:
    for written in written_links(rule):
        try:
            links.resolve(written)
        except BrokenPath as reason:
            yield str(reason)
