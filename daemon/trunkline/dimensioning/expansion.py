"""Capacity that would let an overloaded network carry what its plan had to cut."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning import limits, solver
from trunkline.dimensioning.formulation import formulate
from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.requirements import Requirements
from trunkline.dimensioning.run import Run
from trunkline.model.arrays import Floats
from trunkline.model.configuration import Configuration
from trunkline.model.directives import Settings
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan

# A link that fits its load to the last bit is of no use to anyone.
_HEADROOM = 0.01


def extra_capacity(network: Network, configuration: Configuration, plan: PeriodPlan) -> Floats:
    """Per link. It is enough, since a routing that needs no more is found, but may not be least.

    The traffic that was cut is routed on top of the rest, with the bottleneck made wide enough for
    all of it. Limits on a class's share of a link are left aside.
    """
    capacity, lsps = network.capacities, plan.lsps
    if not plan.summary.bottleneck:
        return np.zeros(len(capacity))
    requirements = Requirements.of(network, plan.trunks, configuration.directives)
    problem = formulate(network, requirements, configuration.up)
    spare = problem.max_paths - np.bincount(lsps.trunk, minlength=len(plan.trunks))
    # A trunk that may not have another path is placed anew.
    anew = (plan.unplaced_mbps > 0) & (spare <= 0)
    leaves = anew[lsps.trunk]
    leaves[list(lsps.rules)] = False
    staying, rows = lsps.bandwidth_mbps * ~leaves, plan.trunks.traffic_class[lsps.trunk]
    reserved = link_loads(lsps, staying, rows, problem.reserved.shape)
    leaving = np.bincount(lsps.trunk, lsps.bandwidth_mbps * leaves, len(spare))
    problem = replace(
        problem,
        demand=plan.unplaced_mbps + leaving,
        weight=np.ones(len(spare)),
        max_paths=np.where(anew, problem.max_paths, np.maximum(spare, 1)),
        reserved=reserved,
        reserved_weighted=reserved.sum(axis=0),
        class_min=0 * reserved,
    )
    widened = np.isin([link.id for link in network.links], plan.summary.bottleneck)
    while True:
        wide = capacity + widened * problem.demand.sum() * (1 + _HEADROOM)
        sized = zip(network.links, wide.tolist(), strict=True)
        links = tuple(replace(link, capacity_mbps=size) for link, size in sized)
        trial = replace(
            problem, network=replace(network, links=links), class_max=0 * reserved + wide
        )
        solution = solver.solve(trial, Settings())
        full = list(solution.cuts.bottleneck)
        if widened[full].all():
            break
        widened[full] = True
    load = Run(trial, Settings(), solution, configuration.up).load
    return np.where(load > capacity * (1 + limits.ROUNDING), load * (1 + _HEADROOM) - capacity, 0.0)
