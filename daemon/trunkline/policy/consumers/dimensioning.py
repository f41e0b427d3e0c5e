"""The dimensioning consumer: rules in, one period's directives for the solver out."""

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.demands import Trunks
from trunkline.model.directives import DEFAULT_MAX_PATHS, Directives, Ruled
from trunkline.model.network import Network
from trunkline.policy import scopes
from trunkline.policy.consumers import settings
from trunkline.policy.consumers.allocations import class_limits, spare_capacity
from trunkline.policy.consumers.avoidances import avoidances
from trunkline.policy.consumers.explicit_lsps import explicit_lsps
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.periods import in_period
from trunkline.policy.consumers.precedence import claims_by_setting, strength
from trunkline.policy.consumers.protections import protections
from trunkline.policy.consumers.queues import rebalanced_queues
from trunkline.policy.consumers.result_rules import result_rules
from trunkline.policy.consumers.sizing import SizingRules
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.links import NetworkLinks
from trunkline.policy.rules import ALLOCATE_MIN, Assignment, Policy, Rule
from trunkline.policy.vocabulary import Consumer

_CLASS = scopes.AXES.index("OA")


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
    index = TrunkIndex(network, trunks)
    by_priority, claims, ledger = _rules_for(policy, network, period)

    def per_trunk(setting: str, default: float) -> Ruled:
        return settings.per_trunk(claims.get(setting, ()), default, index, ledger)

    overprovision = per_trunk("Overprovision", 0).value
    target = trunks.bandwidth_mbps * (1 + overprovision)
    avoids = avoidances(by_priority, network, index, ledger)
    class_min, class_max = class_limits(claims, network, index, ledger)
    sizing = SizingRules(claims, index, ledger)
    directives = Directives(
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
        protections=protections(by_priority, network, index, ledger),
        outcomes=ledger.outcomes(),
        rebalanced=rebalanced_queues(policy, network, trunks.classes, period),
    )
    return sizing.added_to(directives)


def allocate_limits(
    policy: Policy, network: Network, trunks: Trunks, period: str
) -> tuple[Floats, Floats]:
    """Only the directives' class minimums and maximums."""
    _, claims, ledger = _rules_for(policy, network, period)
    least, most = class_limits(claims, network, TrunkIndex(network, trunks), ledger)
    return least.value, most.value


def _rules_for(
    policy: Policy, network: Network, period: str
) -> tuple[list[Rule], settings.Claims, Ledger]:
    own = [rule for rule in policy.rules if rule.consumer is Consumer.DIMENSIONING]
    ledger = Ledger(own)
    pairs = list(in_period(own, period, NetworkLinks(network), ledger))
    # A rule is as strong as its whole scope makes it, in whichever period.
    claims = claims_by_setting(now for _, now in sorted(pairs, key=lambda pair: strength(pair[0])))
    return sorted((now for _, now in pairs), key=lambda rule: -rule.priority), claims, ledger
