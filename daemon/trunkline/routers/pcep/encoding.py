"""From a path of links to what a router is told: labels for SR-MPLS, addresses for RSVP-TE."""

from collections.abc import Sequence
from ipaddress import ip_address

from trunkline.model.network import Network
from trunkline.routers.pcep.codec.hops import Address, Hop, SrHop, label_hop, strict_hop
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.reports import MAX_HOPS
from trunkline.routers.segments import Pinner, Unpinnable

BYTES_PER_MBIT = 125_000


class Encoder:
    """For one state of the IGP. Its methods raise Unpinnable."""

    def __init__(self, network: Network, links_down: frozenset[str] = frozenset()) -> None:
        self.network, self.links_down = network, links_down
        self._pinner = Pinner(network, links_down)

    def hops(
        self, links: Sequence[str], setup_type: SetupType, sid_depth: int | None = None
    ) -> tuple[Hop, ...]:
        if setup_type is SetupType.SR:
            pinned = self._pinner.pin(links, sid_depth or MAX_HOPS)
            return tuple(map(label_hop, pinned.labels))
        if len(links) > MAX_HOPS:
            raise Unpinnable(f"the path has {len(links)} links, and the limit is {MAX_HOPS}")
        return tuple(strict_hop(self._far_end(link)) for link in links)

    def router_id(self, node: str) -> Address:
        index = self.network.node_index.get(node)
        if index is None or (text := self.network.nodes[index].router_id) is None:
            raise Unpinnable(f"{node} has no router_id")
        return _address(text)

    def _far_end(self, link_id: str) -> Address:
        network = self.network
        if link_id not in network.link_index:
            raise Unpinnable(f"the network has no link {link_id}")
        link = network.links[network.link_index[link_id]]
        if link.far_address:
            return _address(link.far_address)
        if len(network.links_between(link.source, link.target)) > 1:
            raise Unpinnable(f"the link {link_id} has no address to tell it from its parallel")
        return self.router_id(network.nodes[link.target].name)


def _address(text: str) -> Address:
    try:
        return ip_address(text.partition("/")[0])
    except ValueError:
        raise Unpinnable(f"{text} is not an IP address") from None


def same_path(reported: Sequence[Hop], sent: Sequence[Hop]) -> bool:
    """A router may add a NAI, a TC or a TTL to a label."""

    def essence(hop: Hop) -> Hop | int:
        return hop.label if isinstance(hop, SrHop) and hop.label is not None else hop

    return [*map(essence, reported)] == [*map(essence, sent)]
