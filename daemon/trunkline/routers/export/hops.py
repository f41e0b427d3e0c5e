"""An LSP's links as the labels or the addresses that hold packets to them."""

from collections.abc import Iterator

from trunkline.model.network import Network
from trunkline.routers.export.dialect import Path, own_name
from trunkline.routers.intent import Lsp
from trunkline.routers.segments import Pinner, Unpinnable


class Hops:
    """Each method raises Unpinnable."""

    def __init__(self, network: Network, links_down: frozenset[str], max_sid_depth: int) -> None:
        self._network, self._depth = network, max_sid_depth
        self._pinner = Pinner(network, links_down)

    def endpoint(self, egress: str) -> str:
        router_id = self._network.nodes[self._network.node_index[egress]].router_id
        if router_id is None:
            raise Unpinnable(f"{egress} has no router_id")
        return router_id

    def labels(self, lsp: Lsp) -> tuple[Path, bool]:
        """And whether they pin the path only until the links that are down come back."""
        labels, is_temporary = self._pinner.pin(lsp.links, self._depth)
        return _path(lsp, tuple(map(str, labels))), is_temporary

    def addresses(self, lsp: Lsp) -> Path:
        return _path(lsp, tuple(self._addresses(lsp)))

    def _addresses(self, lsp: Lsp) -> Iterator[str]:
        network = self._network
        for link in (network.links[network.link_index[its_id]] for its_id in lsp.links):
            far_end = network.nodes[link.target]
            is_alone = len(network.links_between(link.source, link.target)) == 1
            if link.far_address and ":" not in link.far_address:
                yield link.far_address
            elif not is_alone:
                raise Unpinnable(f"the link {link.id} has a parallel one, and no IPv4 address")
            elif far_end.router_id and ":" not in far_end.router_id:
                yield far_end.router_id
            elif link.target not in network.lans:
                raise Unpinnable(f"{far_end.name} has no IPv4 router_id, nor {link.id} an address")


def _path(lsp: Lsp, hops: tuple[str, ...]) -> Path:
    return Path(own_name(lsp.tunnel.egress, *hops), hops)
