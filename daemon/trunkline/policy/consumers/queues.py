"""The queues that a scope covers. A queue is one class on one link."""

from itertools import chain

import numpy as np

from trunkline.model.arrays import Bools
from trunkline.model.network import Network
from trunkline.policy.consumers.scope_index import Axis, ScopeIndex
from trunkline.policy.rules import Policy
from trunkline.policy.scopes import Scope
from trunkline.policy.vocabulary import Consumer


class QueueIndex:
    def __init__(self, network: Network, classes: tuple[str, ...], period: str) -> None:
        self._shape = len(classes), len(network.links)
        rows, links = np.indices(self._shape).reshape(2, -1)
        self._index = ScopeIndex(
            len(links),
            Axis("OA", rows, {name: code for code, name in enumerate(classes)}),
            Axis("Link", links, network.link_index),
            Axis("Period", np.zeros_like(links), {period.casefold(): 0}),
        )
        self._masks: dict[Scope, Bools] = {}

    def covered(self, scope: Scope) -> Bools:
        """Per class and link. Equal scopes share one array."""
        if scope not in self._masks:
            self._masks[scope] = self._index.mask(scope).reshape(self._shape)
        return self._masks[scope]


def rebalanced_queues(
    policy: Policy, network: Network, classes: tuple[str, ...], period: str
) -> Bools | None:
    """Those that a Rebalance rule covers, or None without such a rule."""
    own = (rule for rule in policy.rules if rule.consumer is Consumer.DRTM)
    scopes = {rule.scope for rule in own if rule.orders("Rebalance")}
    if not scopes:
        return None
    return QueueIndex(network, classes, period).covered(tuple(chain.from_iterable(scopes)))
