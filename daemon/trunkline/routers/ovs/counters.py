"""Bytes by LSP, tunnel, link and class, and the state of each link's port."""

from collections import Counter

from trunkline.routers import marking
from trunkline.routers.driver import Counters
from trunkline.routers.intent import Intent, Tunnel
from trunkline.routers.ovs.commands import Commands
from trunkline.routers.ovs.openflow import COOKIE
from trunkline.routers.ovs.pipeline import Table, own_interfaces
from trunkline.routers.ovs.queues import Qdisc, is_ours, leaf
from trunkline.routers.ovs.snapshot import read_flows, read_port_bytes, read_ports


def read_counters(
    commands: Commands, intent: Intent, qdiscs: dict[str, list[Qdisc]], dscps: marking.Dscps
) -> Counters:
    """They come from flows that a change of split keeps, and not from groups, which it resets."""
    lsps, tunnels = Counter[str](), Counter[Tunnel]()
    for _, where, flow in read_flows(commands, f"cookie={COOKIE:#x}/-1"):
        owner = flow.note.owner if flow.note else None
        if where.table == Table.HEADS and isinstance(owner, str):
            lsps[owner] += flow.sent_bytes
        elif where.table == Table.TUNNELS and isinstance(owner, Tunnel):
            tunnels[owner] += flow.sent_bytes
    ports, sent = read_ports(commands), read_port_bytes(commands)
    links, classes, links_up = {}, {}, {}
    for link, interface in own_interfaces(intent).items():
        if port := ports.get(interface):
            links_up[link] = port.up
            if port.number in sent:
                links[link] = sent[port.number]
        own = qdiscs.get(interface, [])
        for queue in intent.queues.get(link, ()) if is_ours(own) else ():
            bits = marking.mpls_tc(queue.traffic_class, dscps)
            if bits is not None and (fifo := leaf(own, bits)):
                classes[link, queue.traffic_class] = fifo["bytes"]
    return Counters(dict(lsps), dict(tunnels), links, classes, links_up)
