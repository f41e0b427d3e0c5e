"""Why a trunk takes its paths rather than the IGP's. It names only causes that the figures show."""

import heapq
from collections.abc import Iterator

import numpy as np

from trunkline.dimensioning.formulation import allotted
from trunkline.dimensioning.packing import LENIENCE
from trunkline.dimensioning.requirements import Requirements, above
from trunkline.explanations.contests import Evidence
from trunkline.explanations.costs import Costs
from trunkline.model.arrays import Bools
from trunkline.model.directives import NO_RULE
from trunkline.model.network import Network
from trunkline.model.plan import Objective
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted
from trunkline.policy.subjects import path_text

_EQUAL_COST = 1 + 1e-12


class Routes:
    def __init__(self, evidence: Evidence, requirements: Requirements, trunk: int) -> None:
        self._evidence, self._requirements, self._trunk = evidence, requirements, trunk
        self._network, self._costs = evidence.network, Costs(evidence, trunk)
        self._lsps = np.flatnonzero(evidence.plan.lsps.trunk == trunk).tolist()

    def reasons(self) -> Iterator[str]:
        """Sentences, in the order in which they are best read."""
        lsps, barred = self._evidence.plan.lsps, self._barred_links()
        for lsp in self._lsps:
            if lsp in lsps.rules:
                amount, path = format_bandwidth(lsps.bandwidth_mbps[lsp]), lsps.path(lsp).tolist()
                yield f"Rule {lsps.rules[lsp]} pins {amount} to {path_text(self._network, path)}."
        usable = self._network.capacities > 0
        path = self._shortest(usable)
        if path is None:
            yield "The IGP has no path."
            return
        yield from self._about("The IGP's shortest path", path, barred)
        if barred.keys() & path and self._costs.paths:
            usable[list(barred)] = False
            if path := self._shortest(usable):
                yield from self._about("The shortest path over the links left", path, barred)
        if len(self._costs.paths) > 1:
            split = f"The solver splits it over {counted(len(self._costs.paths), 'LSP')}."
            if self._costs.paths[0] == path:
                yield split
            else:
                yield f"{split} {self._all_on(self._costs.paths[0], 'on the largest')}"

    def _about(self, title: str, path: list[int], barred: dict[int, list[str]]) -> Iterator[str]:
        lsps, costs = self._evidence.plan.lsps, self._costs
        on_it = [lsp for lsp in self._lsps if lsps.path(lsp).tolist() == path]
        carried = float(lsps.bandwidth_mbps[on_it].sum())
        share = format_percent(carried / self._evidence.plan.target_mbps[self._trunk])
        carries = f"carries {share} of the trunk" if on_it else "is not used"
        metric = float(self._network.metrics[path].sum())
        yield f"{title}, {path_text(self._network, path)} (metric {metric:g}), {carries}."
        bars = list(dict.fromkeys(why for link in path for why in barred.get(link, ())))
        if bars := bars + list(self._broken_limits(path)):
            yield f"It is ruled out{' unless pinned' * bool(on_it)}: {'; '.join(bars)}."
        elif costs.paths and costs.paths != [path]:
            yield self._all_on(path, "there")
            if path not in costs.paths and self._trunk in self._evidence.plan.backups.paths.trunk:
                yield "A protected trunk also keeps off any path that blocks every backup."
            if margin := costs.at_the_margin(path):
                yield margin
            if path not in costs.paths and self._has_most_paths():
                yield f"The trunk has {counted(len(costs.paths), 'LSP')}, all that MaxPaths allows."

    def _has_most_paths(self) -> bool:
        """False if a rule about the result may have changed the limit."""
        directives = self._evidence.configuration.directives
        steps = (step for rule in directives.result_rules for step in rule.adjustments)
        fixed = all(step.setting != "max_paths" for step in steps)
        return fixed and len(self._costs.paths) >= directives.max_paths[self._trunk]

    def _all_on(self, path: list[int], where: str) -> str:
        costs = self._costs
        whole = "all" if len(costs.paths) == len(self._lsps) else "all the unpinned"
        moving = f"Putting {whole} {format_bandwidth(costs.mbps)} {where}"
        if lack := costs.lack_of_room(path):
            return f"{moving} would not fit: {lack}."
        if harm := costs.harm(path):
            return f"{moving} would {harm}."
        if self._evidence.plan.summary.objective_name is Objective.MIN_MAX:
            return f"{moving} would not raise the peak, so MinMax was free to choose either way."
        return f"{moving} would be no worse: the figures show no cause for the solver's choice."

    def _barred_links(self) -> dict[int, list[str]]:
        """The links that the trunk may not use, and why."""
        evidence, network = self._evidence, self._network
        directives, trunks = evidence.configuration.directives, evidence.plan.trunks
        row = int(trunks.traffic_class[self._trunk])
        name, barred = trunks.classes[row], dict[int, list[str]]()
        queued, has_room = network.queues((name,))[0], allotted(network, directives)[row]
        for link in np.flatnonzero(~(evidence.configuration.up & queued & has_room)).tolist():
            state = evidence.why_down(link) or (None if queued[link] else f"closed to {name}")
            why = f"is {state}" if state else f"has no share for {name}{self._takers(row, link)}"
            barred[link] = [f"{network.links[link].id} {why}"]
        for one in directives.avoids.options[directives.avoids.choice[self._trunk]]:
            for link in one.links.tolist():
                barred.setdefault(link, []).append(f"rule {one.rule} avoids {one.what}")
        return barred

    def _takers(self, row: int, link: int) -> str:
        """The rules that leave a class nothing of a link."""
        directives = self._evidence.configuration.directives
        least, most = directives.class_min, directives.class_max
        rules = [most.rule[row, link]]
        if most.value[row, link] > 0:
            rules = least.rule[least.value[:, link] > 0, link].tolist()
        names = dict.fromkeys(directives.outcomes[x].name for x in rules if x != NO_RULE)
        return f", under rule {' and rule '.join(names)}" if names else ""

    def _broken_limits(self, path: list[int]) -> Iterator[str]:
        for metric, limit, allows in self._requirements.routing_limits(self._trunk):
            value = float(metric.per_link[path].sum())
            if value > limit * LENIENCE:
                yield f"its {metric.name} is {above(metric, value, limit)}, and {allows}"

    def _shortest(self, usable: Bools) -> list[int] | None:
        """Of several with equal metrics, the one that carries the most of the trunk."""
        plan, metrics = self._evidence.plan, self._network.metrics
        ends = int(plan.trunks.source[self._trunk]), int(plan.trunks.target[self._trunk])
        if (found := _shortest_path(self._network, usable, *ends)) is None:
            return None
        largest_first = sorted(self._lsps, key=lambda lsp: -plan.lsps.bandwidth_mbps[lsp])
        paths = (plan.lsps.path(lsp).tolist() for lsp in largest_first)
        least = metrics[found].sum() * _EQUAL_COST
        return next((x for x in paths if usable[x].all() and metrics[x].sum() <= least), found)


def _shortest_path(network: Network, usable: Bools, source: int, target: int) -> list[int] | None:
    leaving: dict[int, list[int]] = {}
    for index in np.flatnonzero(usable).tolist():
        leaving.setdefault(network.links[index].source, []).append(index)
    queue, settled = [(0.0, source, list[int]())], set()
    while queue:
        distance, node, path = heapq.heappop(queue)
        if node == target:
            return path
        if node not in settled:
            settled.add(node)
            for index in leaving.get(node, ()):
                link = network.links[index]
                heapq.heappush(queue, (distance + link.metric, link.target, [*path, index]))
    return None
