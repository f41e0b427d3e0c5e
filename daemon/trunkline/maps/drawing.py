"""A network as plain values to draw, on a sheet whose y grows downwards.

Each direction of a link is an arrow from its source to the link's middle, where it meets the
arrow of the other direction. A one-way link's arrow goes on to its target.
"""

from collections import defaultdict
from dataclasses import dataclass

from trunkline.maps.layout import layout
from trunkline.model.failover import circuits
from trunkline.model.network import Network

_LANE_PER_LENGTH, _WIDEST_LANE, _MOST_LANES = 0.3, 22.0, 4


@dataclass(frozen=True)
class DrawnNode:
    name: str
    x: float
    y: float


@dataclass(frozen=True)
class DrawnLink:
    id: str
    source: int
    target: int
    x: float
    y: float
    """Its middle. The link is the parabola through it, which only a parallel link bends."""
    reverse: int | None
    """The other direction's place among the links."""


@dataclass(frozen=True)
class Drawing:
    geographic: bool
    width: float
    height: float
    nodes: tuple[DrawnNode, ...]
    links: tuple[DrawnLink, ...]
    """Both are in the network's order."""


def draw(network: Network) -> Drawing:
    array, geographic = layout(network)
    points: list[complex] = array.tolist()
    first: list[int] = circuits(network).tolist()
    reverse = {at: other for at, other in enumerate(first) if at != other}
    reverse |= {other: at for at, other in reverse.items()}
    middles = _middles(network, points, first)
    links = (
        DrawnLink(link.id, link.source, link.target, *_rounded(middles[first[at]]), reverse.get(at))
        for at, link in enumerate(network.links)
    )
    nodes = [
        DrawnNode(node.name, *_rounded(at)) for node, at in zip(network.nodes, points, strict=True)
    ]
    width, height = max((x.x for x in nodes), default=0), max((x.y for x in nodes), default=0)
    return Drawing(geographic, width, height, tuple(nodes), tuple(links))


def _middles(network: Network, points: list[complex], first: list[int]) -> dict[int, complex]:
    """By the first direction of each link. Parallel links fan out."""
    bundles = defaultdict[tuple[int, ...], list[int]](list)
    for at in sorted(set(first)):
        ends = network.links[at].source, network.links[at].target
        bundles[tuple(sorted(ends, key=lambda node: network.nodes[node].name))].append(at)
    middles = {}
    for (one, other), bundle in bundles.items():
        along = points[other] - points[one]
        across = 1j * along * min(_LANE_PER_LENGTH, _WIDEST_LANE / (abs(along) or 1))
        across *= min(1, _MOST_LANES / len(bundle))
        for lane, at in enumerate(bundle):
            middles[at] = points[one] + along / 2 + across * (lane - (len(bundle) - 1) / 2)
    return middles


def _rounded(point: complex) -> tuple[float, float]:
    return round(point.real, 2), round(point.imag, 2)
