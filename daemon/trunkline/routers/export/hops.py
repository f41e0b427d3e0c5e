"""An LSP's links as the labels or the addresses that hold packets to them."""

from collections.abc import Iterator
from functools import cached_property

from trunkline.model.network import Network
from trunkline.routers.export.dialect import Path, own_name
from trunkline.routers.intent import Lsp
from trunkline.routers.segments import Segmenter, Unpinnable


class Hops:
    """Each method raises Unpinnable."""

    def __init__(self, network: Network, links_down: frozenset[str], max_sid_depth: int) -> None:
        self._network, self._links_down, self._depth = network, links_down, max_sid_depth

    def endpoint(self, egress: str) -> str:
        router_id = self._network.nodes[self._network.node_index[egress]].router_id
        if router_id is None:
            raise Unpinnable(f"{egress} has no router_id")
        return router_id

    def labels(self, lsp: Lsp) -> tuple[Path, bool]:
        """And whether they pin the path only until the links that are down come back.

        Labels that pin it in the whole network also do so without some links, and so come first.
        """
        try:
            segments, is_temporary = self._whole.segments(lsp.links, self._depth), False
        except Unpinnable:
            if not self._links_down:
                raise
            segments, is_temporary = self._damaged.segments(lsp.links, self._depth), True
        return _path(lsp, tuple(str(segment.label) for segment in segments)), is_temporary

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

    @cached_property
    def _whole(self) -> Segmenter:
        return Segmenter(self._network)

    @cached_property
    def _damaged(self) -> Segmenter:
        return Segmenter(self._network, self._links_down)


def _path(lsp: Lsp, hops: tuple[str, ...]) -> Path:
    return Path(own_name(lsp.tunnel.egress, *hops), hops)
