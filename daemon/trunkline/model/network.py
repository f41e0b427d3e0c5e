"""A directed multigraph of routers and links. A failure is a mask over it, never a change."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints

LAN_METRIC = 0.001
"""Leaving a LAN costs nothing in the IGP, but the model's metrics are above zero."""


@dataclass(frozen=True, slots=True)
class Node:
    name: str
    lat: float | None = None
    lon: float | None = None
    router_id: str | None = None
    node_sid: int | None = None
    prefixes: tuple[str, ...] = ()
    """The destinations whose traffic leaves the network here."""


@dataclass(frozen=True, slots=True)
class Link:
    """One direction of a link. `source` and `target` index the network's nodes."""

    id: str
    source: int
    target: int
    capacity_mbps: float
    metric: float
    """Finite and above zero."""
    delay_ms: float = 0.0
    loss: float = 0.0
    """A fraction below 1."""
    colors: frozenset[str] = frozenset()
    srlgs: frozenset[str] = frozenset()
    classes: frozenset[str] | None = None
    """The classes that the link has a queue for; None means all."""
    name: str | None = None
    interface: str | None = None
    address: str | None = None
    adjacency_sid: int | None = None
    """All three are those of the source router."""
    far_address: str | None = None


@dataclass(frozen=True, slots=True)
class Optical:
    """Each direction of a link is a fibre, whose wavelength 0 holds its default lightpath.

    That lightpath is the link, and has the link's own capacity, whatever `capacity_mbps` is.
    """

    wavelengths: int
    """Per fibre, counting the default lightpath's."""
    capacity_mbps: float
    """Of each further lightpath."""


@dataclass(frozen=True)
class Network:
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    optical: Optical | None = None

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.name: index for index, node in enumerate(self.nodes)}

    @cached_property
    def link_index(self) -> dict[str, int]:
        return {link.id: index for index, link in enumerate(self.links)}

    @cached_property
    def sources(self) -> Ints:
        return np.array([link.source for link in self.links], dtype=np.int64)

    @cached_property
    def targets(self) -> Ints:
        return np.array([link.target for link in self.links], dtype=np.int64)

    @cached_property
    def capacities(self) -> Floats:
        return _floats(link.capacity_mbps for link in self.links)

    @cached_property
    def metrics(self) -> Floats:
        return _floats(link.metric for link in self.links)

    @cached_property
    def delays(self) -> Floats:
        return _floats(link.delay_ms for link in self.links)

    @cached_property
    def losses(self) -> Floats:
        return _floats(link.loss for link in self.links)

    @cached_property
    def lans(self) -> frozenset[int]:
        """The nodes that stand for a LAN in an IGP's database, and are no routers."""
        ends = set(self.sources.tolist()) - set(self.sources[self.metrics != LAN_METRIC].tolist())
        return frozenset(
            at for at in ends if (self.nodes[at].router_id, self.nodes[at].node_sid) == (None, None)
        )

    def utilizations(self, load: Floats) -> Floats:
        """Each link's load over its capacity, and zero where it has none."""
        capacity = self.capacities
        return np.divide(load, capacity, out=np.zeros(len(load)), where=capacity > 0)

    def queues(self, classes: tuple[str, ...]) -> Bools:
        """Per class and link, whether the link has a queue for the class."""
        served = np.ones((len(classes), len(self.links)), bool)
        for index, link in enumerate(self.links):
            if link.classes is not None:
                served[:, index] = [name in link.classes for name in classes]
        return served

    def link_ids_at(self, nodes: Collection[str]) -> frozenset[str]:
        """Of the links from and to these nodes. Unknown names are passed over."""
        ends = [self.node_index[name] for name in nodes if name in self.node_index]
        touches = np.isin(self.sources, ends) | np.isin(self.targets, ends)
        return frozenset(self.links[at].id for at in np.flatnonzero(touches))

    def links_between(self, source: int, target: int) -> tuple[int, ...]:
        """The parallel links from one node to another, in file order."""
        return self._parallel_links.get((source, target), ())

    @cached_property
    def _parallel_links(self) -> dict[tuple[int, int], tuple[int, ...]]:
        found: dict[tuple[int, int], list[int]] = {}
        for index, link in enumerate(self.links):
            found.setdefault((link.source, link.target), []).append(index)
        return {ends: tuple(links) for ends, links in found.items()}


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)
