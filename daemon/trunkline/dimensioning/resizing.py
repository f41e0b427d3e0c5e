"""Lets sized trunks grow where that takes nothing from another, and leaves the rest as they are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trunkline.model.arrays import Bools, Floats
from trunkline.model.configuration import Configuration
from trunkline.model.lsp_tables import crossing
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.sizing import Sizing

RESIZE_TOLERANCE = 0.05
"""Sizes change all the time, so the last few percent of the objective are not worth new paths."""

# After this many attempts, all growth near a shortage is refused. After twice as many, all is.
_CAREFUL_ATTEMPTS = 4
_ROUNDING = 1e-9


def grown(
    network: Network,
    configuration: Configuration,
    held: Floats,
    wanted: Floats,
    dimension: Callable[[Configuration], PeriodPlan],
) -> PeriodPlan:
    """Each trunk's target is what it `wanted`, or else what it `held`, which is no more."""
    sizing = configuration.directives
    assert isinstance(sizing, Sizing)

    def attempt(growing: Bools) -> PeriodPlan:
        sizes = np.where(growing, wanted, held)
        return dimension(replace(configuration, directives=replace(sizing, size_mbps=sizes)))

    growing = wanted > held
    plan = attempt(growing)
    if not (growing.any() and plan.unplaced_mbps.any()):
        return plan
    without = attempt(np.zeros(len(held), bool))
    for number in range(2 * _CAREFUL_ATTEMPTS + 1):
        lost = plan.unplaced_mbps - without.unplaced_mbps
        lost[lost <= _ROUNDING * wanted] = 0.0
        if not lost.any():
            return plan
        enough = float(lost.sum()) if number < _CAREFUL_ATTEMPTS else np.inf
        growing &= ~_to_blame(network, plan, growing, wanted - held, enough)
        if not growing.any() or number == 2 * _CAREFUL_ATTEMPTS:
            break
        plan = attempt(growing)
    return without


def _to_blame(
    network: Network, plan: PeriodPlan, growing: Bools, growth: Floats, enough: float
) -> Bools:
    """The largest first, so that one that can never fit does not hold back small ones."""
    full = np.zeros(len(network.links), bool)
    full[[network.link_index[link] for link in plan.summary.bottleneck]] = True
    near = growing & ((plan.unplaced_mbps > 0) | crossing(plan.lsps, full, len(growing)))
    suspects = np.flatnonzero(near if near.any() else growing)
    suspects = suspects[np.argsort(-growth[suspects], kind="stable")]
    blamed = np.zeros(len(growing), bool)
    blamed[suspects[: np.searchsorted(np.cumsum(growth[suspects]), enough) + 1]] = True
    return blamed
