"""The tables that a packet goes through, and how one hands it to the next."""

import hashlib
import ipaddress
import json
import socket
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from trunkline.model.network import Network
from trunkline.model.units import quoted
from trunkline.routers.intent import Intent
from trunkline.routers.ovs.openflow import Place, place
from trunkline.routers.ovs.snapshot import Port


class Table(IntEnum):
    FIRST = 0
    DESTINATIONS = 200
    CLASSES = 201
    BOOKINGS = 202
    TUNNELS = 203
    SOURCES = 204
    HEADS = 205
    DELIVERY = 206


# Below OpenFlow's default, so that a flow that somebody adds by hand comes first.
LABEL_PRIORITY, EDGE_PRIORITY = 30000, 30001
# What we do not steer goes through the first table again, marked so that it passes our flows.
UNSEEN = "reg15=0"
HAND_BACK = "set_field:0->metadata,set_field:0x1->reg15,resubmit(,0)"


class UnfitError(Exception):
    """Why this switch cannot hold one LSP, split or set of queues."""


class Wiring(NamedTuple):
    network: Network
    ports: Mapping[str, Port]

    def port(self, name: str) -> int:
        if name not in self.ports:
            raise UnfitError(f"the bridge has no port {quoted(name)}")
        return self.ports[name].number

    def port_of(self, link_id: str) -> int:
        return self.port(interface_of(self.network, link_id))


def interface_of(network: Network, link_id: str) -> str:
    index = network.link_index.get(link_id)
    if index is None or (interface := network.links[index].interface) is None:
        raise UnfitError(f"link {quoted(link_id)} has no interface in the network file")
    return interface


def own_interfaces(intent: Intent) -> dict[str, str]:
    """By link id, of the links that leave the switch and name one."""
    here = intent.network.node_index.get(intent.node)
    leaving = (link for link in intent.network.links if link.source == here)
    return {link.id: link.interface for link in leaving if link.interface}


def key(*names: str) -> str:
    """Stands for a node, a tunnel or an LSP in a packet's metadata."""
    return f"{int.from_bytes(hashlib.sha256(json.dumps(names).encode()).digest()[:8]):#x}"


def send(table: Table, to: str) -> str:
    return f"set_field:{to}->metadata,resubmit(,{table})"


def by_prefix(table: Table, prefix: str, end: str, *match: str) -> Place:
    """The longest prefix has the highest priority. `end` is src or dst."""
    net = ipaddress.ip_network(prefix)
    family, protocol, field = (
        (socket.AF_INET, "ip", "nw") if net.version == 4 else (socket.AF_INET6, "ipv6", "ipv6")
    )
    address = socket.inet_ntop(family, net.network_address.packed)
    length = "" if net.prefixlen == net.max_prefixlen else f"/{net.prefixlen}"
    term = f"{field}_{end}={address}{length}" if net.prefixlen else ""
    return place(table, 100 + net.prefixlen, protocol, term, *match)
