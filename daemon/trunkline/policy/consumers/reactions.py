"""The consumers of route and resource management: rules in, one configuration's reactions out."""

from typing import cast

import numpy as np

from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.reactions import (
    DEFAULT_HOLD_DOWN_S,
    Case,
    Comparison,
    Load,
    Reaction,
    Reactions,
)
from trunkline.policy.consumers.dimensioning import allocate_limits
from trunkline.policy.consumers.periods import unknown_links
from trunkline.policy.consumers.precedence import claims_by_setting, strength
from trunkline.policy.consumers.prefix_rules import prefix_rules
from trunkline.policy.consumers.queues import QueueIndex
from trunkline.policy.links import NetworkLinks
from trunkline.policy.rules import Assignment, Policy, Rule
from trunkline.policy.vocabulary import Consumer


def compile_reactions(policy: Policy, network: Network, configuration: PeriodPlan) -> Reactions:
    """Takes a policy that is bound to the network, which may be one from a plan file."""
    period, trunks = configuration.situation.period, configuration.trunks
    own = _own_rules(policy)
    claims = claims_by_setting(own)
    queues, links = QueueIndex(network, trunks.classes, period), NetworkLinks(network)
    reactions = (_reaction(rule, queues) for rule in own if rule.cases)
    least, most = allocate_limits(policy, network, trunks, period)
    return Reactions(
        tuple(reaction for reaction in reactions if reaction.cases),
        hold_down_of(policy),
        # Only the plan tells which links have no queue for a class, and so set nothing aside.
        np.minimum(least, configuration.links.class_min),
        most,
        prefix_rules(claims.get("UseLSP", ())),
        tuple((rule.name, fault) for rule in own for fault in unknown_links(rule, links)),
    )


def hold_down_of(policy: Policy) -> float:
    """In seconds."""
    claims = claims_by_setting(_own_rules(policy)).get("HoldDown")
    return cast(float, claims[0].assignment.value) if claims else DEFAULT_HOLD_DOWN_S


def _own_rules(policy: Policy) -> list[Rule]:
    own = (rule for rule in policy.rules if rule.consumer in (Consumer.DRTM, Consumer.DRSM))
    return sorted(own, key=lambda rule: (*strength(rule), rule.name))


def _reaction(rule: Rule, queues: QueueIndex) -> Reaction:
    cases = (
        Case(
            queues.covered(case.scope),
            tuple(
                Comparison(Load(x.term), x.comparison, x.value, x.lasting_s) for x in case.bounds
            ),
        )
        for case in rule.cases or ()
    )
    steps = [cast(float, one.value) for one in rule.effects if isinstance(one, Assignment)]
    alerts = [order.argument or "" for order in rule.orders("Alert")]
    return Reaction(
        rule.name,
        rule.priority,
        tuple(case for case in cases if case.queues.any()),
        rebalance=bool(rule.orders("Rebalance")),
        allocation_step=sum(steps),
        redimension=bool(rule.orders("Redimension")),
        alert="; ".join(alerts) if alerts else None,
    )
