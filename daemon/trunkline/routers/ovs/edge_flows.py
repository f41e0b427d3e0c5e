"""The flows at the edge ports: which tunnel a packet enters, and by which port it leaves."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import accumulate

from trunkline.routers.intent import Tunnel
from trunkline.routers.ovs.notes import Common, Note
from trunkline.routers.ovs.openflow import Flow, Piece, Place, place
from trunkline.routers.ovs.pipeline import (
    EDGE_PRIORITY,
    HAND_BACK,
    UNSEEN,
    Table,
    Wiring,
    by_prefix,
    key,
    send,
)
from trunkline.routers.ovs.settings import EdgePort
from trunkline.routers.ovs.split_flows import SLOTS, apportion, tunnel_key

# Not dp_hash, which the tunnel's own group uses next: the two choices must be independent.
_HASH = f"multipath(symmetric_l3l4+udp,0,modulo_n,{SLOTS},0,NXM_NX_REG14[0..7])"


def entry_piece(
    wiring: Wiring,
    edge_ports: Collection[str],
    tunnels: Mapping[Tunnel, float],
    dscps_of: Callable[[str], Collection[int]],
) -> Piece:
    """`tunnels` has their bandwidths. An edge port that the bridge lacks is passed over."""
    flows = {place(table, 0): HAND_BACK for table in (Table.DESTINATIONS, Table.CLASSES)}
    for port in (wiring.port(name) for name in edge_ports if name in wiring.ports):
        # Whatever it is: a packet that comes in with a label must not join an LSP halfway.
        entering = place(Table.FIRST, EDGE_PRIORITY, UNSEEN, f"in_port={port}")
        flows[entering] = f"resubmit(,{Table.DESTINATIONS})"
    for node in wiring.network.nodes:
        for prefix in node.prefixes:
            onward = send(Table.CLASSES, key("node", node.name))
            flows[by_prefix(Table.DESTINATIONS, prefix, "dst")] = onward
    alike: dict[tuple[str, str], dict[Tunnel, float]] = defaultdict(dict)
    for tunnel, mbps in sorted(tunnels.items()):
        alike[tunnel.egress, tunnel.traffic_class][tunnel] = mbps
    for (egress, traffic_class), members in alike.items():
        if len(members) == 1:
            onward = send(Table.TUNNELS, tunnel_key(*members))
        else:
            shared = key("class", egress, traffic_class)
            onward = f"{_HASH},{send(Table.BOOKINGS, shared)}"
            flows.update(_by_bandwidth(shared, members))
        flows |= dict.fromkeys(_class_places(egress, dscps_of(traffic_class)), onward)
    return _piece(Common.ENTRY, flows)


def exit_piece(wiring: Wiring, edge_ports: Mapping[str, EdgePort]) -> Piece:
    flows: dict[Place, str] = {}
    for name, port in edge_ports.items():
        if name in wiring.ports:
            readdress = f"set_field:{port.next_hop_mac}->eth_dst," if port.next_hop_mac else ""
            places = [by_prefix(Table.DELIVERY, prefix, "dst") for prefix in port.prefixes]
            for where in places or [place(Table.DELIVERY, 1)]:
                flows.setdefault(where, f"{readdress}output:{wiring.port(name)}")
    return _piece(Common.EXIT, flows)


def _class_places(egress: str, dscps: Collection[int]) -> list[Place]:
    """The class of DSCP 0 also takes each value whose class has no tunnel to this egress."""
    bound = f"metadata={key('node', egress)}"
    if 0 in dscps:
        return [place(Table.CLASSES, 1, bound)]
    return [
        place(Table.CLASSES, 2, protocol, bound, f"nw_tos={dscp << 2}")
        for protocol in ("ip", "ipv6")
        for dscp in dscps
    ]


def _by_bandwidth(shared: str, members: Mapping[Tunnel, float]) -> Iterator[tuple[Place, str]]:
    """Nothing in a packet tells a booking from its trunk, so each gets a range of hash values."""
    slots = apportion(list(members.values()))
    for tunnel, count, end in zip(members, slots, accumulate(slots), strict=True):
        start = end - count
        while start < end:
            size = start & -start or SLOTS
            while start + size > end:
                size //= 2
            term = f"reg14={hex(start) if start else 0}/{SLOTS - size:#x}" if size < SLOTS else ""
            where = place(Table.BOOKINGS, 1, f"metadata={shared}", term)
            yield where, send(Table.TUNNELS, tunnel_key(tunnel))
            start += size


def _piece(owner: Common, flows: Mapping[Place, str]) -> Piece:
    return Piece({where: Flow(Note(owner), actions) for where, actions in flows.items()})
