"""One configuration with its reactions, and what follows from them before any measurement."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import orjson

from trunkline.model.arrays import Floats, Ints
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.reactions import Load, Reaction, Reactions
from trunkline.model.routing import Routing


@dataclass(frozen=True, eq=False)
class Installation:
    network: Network
    configuration: PeriodPlan
    reactions: Reactions

    @property
    def classes(self) -> tuple[str, ...]:
        return self.configuration.trunks.classes

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.classes), len(self.network.links)

    @cached_property
    def planned(self) -> Routing:
        return Routing.planned(self.configuration)

    @cached_property
    def per_capacity(self) -> Floats:
        capacity = self.network.capacities
        return np.divide(1.0, capacity, out=np.zeros(len(capacity)), where=capacity > 0)

    @cached_property
    def planned_utilization(self) -> Floats:
        return self.configuration.links.load * self.per_capacity

    @cached_property
    def digest(self) -> str:
        """Equal for equal paths and bandwidths, also after a trip through the plan file."""
        paths, trunks = self.planned.paths, self.configuration.trunks
        names = orjson.dumps([self.classes, [link.id for link in self.network.links]])
        digest = hashlib.sha256(names)
        for column in (trunks.traffic_class[paths.trunk], paths.start, paths.links):
            digest.update(column.astype("<i4").tobytes())
        digest.update(paths.bandwidth_mbps.astype("<f8").tobytes())
        return digest.hexdigest()[:32]

    def trunk_keys(self, numbers: Ints) -> list[TrunkKey]:
        trunks, nodes = self.configuration.trunks, self.network.nodes
        columns = (one[numbers] for one in (trunks.source, trunks.target, trunks.traffic_class))
        return [
            (nodes[source].name, nodes[target].name, trunks.classes[its_class])
            for source, target, its_class in zip(*(one.tolist() for one in columns), strict=True)
        ]

    def thresholds(self, reaction: Reaction, load: Load) -> Floats:
        """Per class and link, the least load that can trigger the rule. Infinite out of scope."""
        least = np.full(self.shape, np.inf)
        for case in reaction.cases:
            np.minimum(least, case.threshold(load), out=least, where=case.queues)
        return least


def goals(thresholds: Floats, planned: Floats) -> Floats:
    """The loads beyond which a rule's controller has failed to cope.

    A threshold that the plan itself exceeds says when to act, not what to reach, and no new plan
    would meet it either. The goal is then only to fit.
    """
    limit = 1.0 if (planned > thresholds).any() else np.minimum(thresholds, 1.0)
    return np.where(np.isfinite(thresholds), limit, np.inf)
