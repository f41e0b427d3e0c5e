"""What the plan's own figures say about sending one trunk's traffic another way."""

import numpy as np

from trunkline.dimensioning.link_curves import LinkCurves
from trunkline.explanations.contests import Evidence
from trunkline.model.arrays import Floats
from trunkline.model.directives import NO_RULE, Ruled
from trunkline.model.plan import BarrierShape, Objective
from trunkline.model.units import format_bandwidth, format_delay, format_percent

_ROUNDING = 1e-9
_SAME_COST = 0.02


class Costs:
    """Pinned LSPs stay where they are. Only the others, which the solver chose, are moved."""

    def __init__(self, evidence: Evidence, trunk: int) -> None:
        self._evidence, plan, lsps = evidence, evidence.plan, evidence.plan.lsps
        self._class = int(plan.trunks.traffic_class[trunk])
        own = np.flatnonzero(lsps.trunk == trunk).tolist()
        chosen = sorted(set(own) - set(lsps.rules), key=lambda x: (-lsps.bandwidth_mbps[x], x))
        self.paths: list[list[int]] = [lsps.path(lsp).tolist() for lsp in chosen]
        """The solver's, the largest first."""
        self.mbps = float(lsps.bandwidth_mbps[chosen].sum())
        capacity = evidence.network.capacities
        self._per_capacity = np.divide(1, capacity, out=np.zeros(len(capacity)), where=capacity > 0)
        self._own = np.zeros(len(capacity))
        for lsp in chosen:
            self._own[lsps.path(lsp)] += lsps.bandwidth_mbps[lsp]
        weight = evidence.configuration.directives.cost_weight
        weighted = np.repeat(lsps.bandwidth_mbps * weight[lsps.trunk], np.diff(lsps.start))
        self._weight = float(weight[trunk])
        self._weighted = np.bincount(lsps.links, weighted, len(capacity)) * self._per_capacity
        self._objective, shape = plan.summary.objective_name, plan.summary.barrier
        self._curves = LinkCurves.of(evidence.network, self._objective, shape or BarrierShape())
        """Of use only under Barrier and Queueing."""

    def lack_of_room(self, path: list[int]) -> str | None:
        """The limit, if any, that would be passed furthest with all the traffic on this path."""
        loads, directives = self._evidence.plan.links, self._evidence.configuration.directives
        capacity, name = self._evidence.network.capacities, loads.classes[self._class]
        more = self._shift(path)
        unused = np.maximum(directives.class_min.value - loads.class_load, 0)
        unused[self._class] = 0
        over_capacity = loads.load + more - capacity
        class_load = loads.class_load[self._class] + more
        over_maximum = class_load - directives.class_max.value[self._class]
        excess = np.maximum(over_capacity + unused.sum(axis=0), over_maximum) * (more > 0)
        link = int(excess.argmax())
        if excess[link] <= _ROUNDING * capacity[link]:
            return None
        where = self._evidence.network.links[link].id
        if over_maximum[link] > max(over_capacity[link], 0):
            has = format_bandwidth(loads.class_load[self._class, link])
            rule, most = self._ruled(directives.class_max, self._class, link)
            return f"{where} carries {has} of {name}, and {rule} allows {most}"
        if over_capacity[link] > 0:
            has, size = format_bandwidth(loads.load[link]), format_bandwidth(capacity[link])
            return f"{where} carries {has} of its {size}"
        other = int(unused[:, link].argmax())
        rule, least = self._ruled(directives.class_min, other, link)
        return f"{rule} keeps {least} of {where} for {loads.classes[other]}"

    def harm(self, path: list[int]) -> str | None:
        """How the objective would suffer with all the traffic on this path, if it would."""
        plan, more = self._evidence.plan, self._shift(path) * self._per_capacity
        before = plan.links.load * self._per_capacity
        link = int(((before + more) * (more > 0)).argmax())
        rise = f"from {format_percent(before[link])} to {format_percent(before[link] + more[link])}"
        rise = f"take {self._evidence.network.links[link].id} {rise}"
        if self._objective is Objective.MIN_MAX:
            peak = plan.summary.max_utilization
            if before[link] + more[link] <= peak * (1 + _ROUNDING):
                return None
            return f"{rise}, above the peak of {format_percent(peak)} that MinMax keeps low"
        now, then = self._values(more)
        if then <= now * (1 + _ROUNDING):
            return None
        return f"{rise}, and cost the objective {_more(then, now)}"

    def _values(self, more: Floats) -> list[float]:
        """The objective now and with `more` utilization, both in one arbitrary unit."""
        both = np.stack([self._weighted, np.maximum(self._weighted + self._weight * more, 0)])
        if (exponent := self._evidence.plan.summary.exponent) is not None:
            return list(((both / both.max()) ** exponent).sum(axis=1).tolist())
        load, capacity = self._evidence.plan.links.load, self._curves.capacity
        loads = zip((load, load + more * capacity), both * capacity, strict=True)
        return [self._curves.total(plain, weighted) for plain, weighted in loads]

    def _prices(self, links: list[int]) -> Floats:
        """Of one more Mbit/s, at least on these links, in one arbitrary unit."""
        plan, curves = self._evidence.plan, self._curves
        if plan.summary.exponent is None:
            return self._weight * curves.delay + curves.slope(plan.links.load)
        # Scaled by the busiest link in question, so that a steep exponent leaves something.
        price = np.zeros(len(self._weighted))
        relative = self._weighted[links] / self._weighted[links].max()
        price[links] = relative ** (plan.summary.exponent - 1) * self._per_capacity[links]
        return price

    def at_the_margin(self, path: list[int]) -> str | None:
        """What the objective charges for more traffic on a path that the trunk leaves out."""
        if self._objective is Objective.MIN_MAX or path in self.paths:
            return None
        price = self._prices(sorted({*path, *self.paths[0]}))
        there, here = float(price[path].sum()), float(price[self.paths[0]].sum())
        if here == np.inf:
            return None
        if abs(there - here) <= _SAME_COST * here:
            return "One more Mbit/s costs the objective about the same there as on the main LSP."
        if there < here:
            return None
        blame = self._blame(path, price, there - here)
        return f"One more Mbit/s there costs {_more(there, here)} than on the main LSP; {blame}."

    def _blame(self, path: list[int], price: Floats, extra: float) -> str:
        if self._objective is Objective.BARRIER:
            far, near = (self._curves.delay[one].sum() for one in (path, self.paths[0]))
            if self._weight * (far - near) >= extra / 2:
                return f"its delay is {format_delay(far)}, against {format_delay(near)}"
        busy = self._evidence.plan.links.load * self._per_capacity
        link, dearest = max(path, key=lambda x: busy[x]), max(path, key=lambda x: price[x])
        ids = self._evidence.network.links
        blame = f"its busiest link is {ids[link].id}, at {format_percent(busy[link])}"
        if dearest != link:
            size = format_bandwidth(ids[dearest].capacity_mbps)
            blame += f", and its dearest {ids[dearest].id}, at {format_percent(busy[dearest])}"
            blame += f" of {size}"
        return blame

    def _shift(self, path: list[int]) -> Floats:
        more = -self._own
        more[path] += self.mbps
        return np.where(np.abs(more) > _ROUNDING * self.mbps, more, 0.0)

    def _ruled(self, limits: Ruled, traffic_class: int, link: int) -> tuple[str, str]:
        rule = int(limits.rule[traffic_class, link])
        outcomes = self._evidence.configuration.directives.outcomes
        who = "the link" if rule == NO_RULE else f"rule {outcomes[rule].name}"
        return who, format_bandwidth(limits.value[traffic_class, link])


def _more(value: float, than: float) -> str:
    if value > 100 * than:
        return "over 100 times more"
    return f"{format_percent(value / than - 1)} more"
