"""Bookings in a plan: load that does not move while solving, and is shown apart afterwards."""

from dataclasses import replace

import numpy as np

from trunkline.dimensioning.lsps import link_loads
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.run import utilizations
from trunkline.model.arrays import Floats
from trunkline.model.network import Network
from trunkline.model.peaks import Peaks
from trunkline.model.plan import PeriodPlan


def around(problem: Problem, booked: Peaks) -> Problem:
    """Whatever fits the result fits beside the bookings at every instant.

    Classes that peak at different hours divide the link's peak between them, and their maximums
    shrink by the rest. One with a minimum keeps its own peak, as others cannot use its idle hours.
    """
    capacity, least, most = problem.network.capacities, problem.class_min, problem.class_max
    peak = booked.of_classes(problem.trunks.classes)
    reserved = np.where(least > 0, peak, _within(peak * (least == 0), booked.total))
    covered = np.minimum(reserved, least)
    reserved = np.minimum(covered + _within(reserved - covered, capacity - least.sum(axis=0)), most)
    return replace(
        problem,
        reserved=reserved,
        reserved_weighted=reserved.sum(axis=0),
        class_max=np.where(most < capacity, np.maximum(most - peak, 0.0) + reserved, most),
    )


def set_apart(network: Network, plan: PeriodPlan, booked: Peaks) -> PeriodPlan:
    """Its loads and utilizations become those of its own LSPs. The bound was not about those."""
    lsps, links = plan.lsps, plan.links
    rows = plan.trunks.traffic_class[lsps.trunk]
    own = link_loads(lsps, lsps.bandwidth_mbps, rows, links.class_load.shape)
    own = np.minimum(own, links.class_load)
    load = np.minimum(own.sum(axis=0), network.capacities)
    utilization = utilizations(load, network.capacities, links.up)
    summary = replace(
        plan.summary,
        max_utilization=float(utilization.max()),
        max_utilization_bound=None,
        mean_utilization=float(utilization.mean()),
        stdev_utilization=float(utilization.std()),
    )
    links = replace(links, load=load, class_load=own, booked=booked.total)
    return replace(plan, summary=summary, links=links)


def _within(parts: Floats, limit: Floats) -> Floats:
    """Per class and link, scaled down on the links where they add up to more than the limit."""
    total, limit = parts.sum(axis=0), np.maximum(limit, 0.0)
    scaled: Floats = parts * np.divide(limit, total, out=np.ones(len(total)), where=total > limit)
    return scaled
