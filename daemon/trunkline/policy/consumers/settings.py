"""Set and Overprovision: the values that a run starts with, for itself and for each trunk."""

from collections.abc import Mapping, Sequence
from typing import TypeVar, cast

import numpy as np

from trunkline.model.arrays import Ints
from trunkline.model.directives import Chosen, HopEstimate, Ruled, Settings
from trunkline.model.plan import BarrierShape, Method, Objective, Outcome
from trunkline.policy.consumers.outcomes import Ledger, yields
from trunkline.policy.consumers.precedence import NOBODY, Claim, decide
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.rules import Amount

Claims = Mapping[str, Sequence[Claim]]
"""For each setting, strongest first."""

_Value = TypeVar("_Value")


def run_settings(claims: Claims, ledger: Ledger) -> Settings:
    def chosen(setting: str, default: _Value) -> _Value:
        if setting not in claims:
            return default
        winner, (_, value, _, _) = claims[setting][0]
        for rule, assignment in claims[setting]:
            if (rule.priority, assignment.value) == (winner.priority, value):
                ledger.record(rule, Outcome.APPLIED, assignment.text, firings=1)
            else:
                ledger.record(rule, Outcome.OVERRIDDEN, yields(assignment, winner))
        return cast(_Value, value)

    defaults, shape = Settings(), BarrierShape()
    return Settings(
        Objective(str(chosen("Objective", defaults.objective))),
        float(chosen("Exponent", defaults.exponent)),
        float(chosen("Tolerance", defaults.tolerance)),
        "Priority" if chosen("Reduction", defaults.reduction) == "Priority" else "Proportional",
        BarrierShape(
            float(chosen("BarrierStrength", shape.strength_ms)),
            float(chosen("BarrierExponent", shape.exponent)),
            *chosen("BarrierWidth", Amount(shape.width, shape.of_capacity)),
        ),
        Method(chosen("Method", defaults.method)),
        tolerance_is_set="Tolerance" in claims,
    )


def per_trunk(claims: Sequence[Claim], default: float, index: TrunkIndex, ledger: Ledger) -> Ruled:
    if not claims:
        return Ruled.by_no_rule(np.full(index.count, default, np.float64))
    winners = trunk_winners(claims, index, ledger)
    values = np.array([*(claim.assignment.value for claim in claims), default], np.float64)
    return Ruled(values[winners], ledger.numbers(claims)[winners])


def hop_estimates(
    claims: Sequence[Claim], index: TrunkIndex, ledger: Ledger
) -> Chosen[HopEstimate | None]:
    def estimate(number: int) -> HopEstimate | None:
        if number == NOBODY or (value := claims[number].assignment.value) == "Exact":
            return None
        return HopEstimate(claims[number].rule.name, value if isinstance(value, float) else None)

    used, choice = in_use(trunk_winners(claims, index, ledger))
    return Chosen(tuple(map(estimate, used)), choice)


def in_use(winners: Ints) -> tuple[list[int], Ints]:
    """NOBODY and the claims that won something, and for each item its place in that list."""
    won = np.bincount(winners - NOBODY, minlength=1) > 0
    won[0] = True
    return (np.flatnonzero(won) + NOBODY).tolist(), (np.cumsum(won) - 1)[winners - NOBODY]


def trunk_winners(claims: Sequence[Claim], index: TrunkIndex, ledger: Ledger) -> Ints:
    winners, standings = decide(claims, index)
    for claim, standing in zip(claims, standings, strict=True):
        ledger.record_standing(claim, standing, "trunk", index.unknown_names(claim.rule.scope))
    return winners
