"""Builds a network's routers, links and hosts, and removes them again."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from ipaddress import IPv4Network
from pathlib import Path
from typing import NamedTuple, Self

from lab.estate import Estate
from lab.switch import EDGE_PORT, Switch
from lab.system import LabError, obstacle, run
from trunkline.formats.inputs import read_network
from trunkline.model.network import Link, Network

# All hosts have this address and send to it, so routers need neither ARP nor to rewrite it.
HOST_MAC = "02:00:00:00:00:01"


class Port(NamedTuple):
    node: str
    interface: str


class Host(NamedTuple):
    """It answers to every address of its router's first prefix."""

    namespace: str
    prefix: IPv4Network

    @property
    def address(self) -> str:
        return str(self.prefix[1])


class Lab:
    """A context manager. The switches forward nothing until somebody programs them."""

    def __init__(self, network: Network | Path) -> None:
        self.network = _completed(read_network(network) if isinstance(network, Path) else network)
        self.ends = {link.id: _ends(self.network, link) for link in self.network.links}
        self.switches: dict[str, Switch] = {}
        self.hosts: dict[str, Host] = {}

    def __enter__(self) -> Self:
        if reason := obstacle():
            raise LabError(reason)
        self.estate = Estate()
        try:
            self._build()
        except BaseException:
            self.estate.remove()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.estate.remove()

    def cut(self, link_id: str) -> None:
        """Both directions lose their carrier."""
        self._set(link_id, "down")

    def mend(self, link_id: str) -> None:
        self._set(link_id, "up")

    def _set(self, link_id: str, state: str) -> None:
        port = min(self.ends[link_id])
        _ip(self.switches[port.node].namespace, f"link set dev {port.interface} {state}")

    def _build(self) -> None:
        for node in self.network.nodes:
            self.switches[node.name] = Switch(self.estate, node.name)
            namespace = self.estate.add_namespace("host", node.name)
            self.hosts[node.name] = Host(namespace, IPv4Network(node.prefixes[0]))
        cables = sorted({(min(ends), max(ends)) for ends in self.ends.values()})
        for near, far in cables:
            _ip(
                self.switches[near.node].namespace,
                f"link add name {near.interface} mtu 1600 type veth peer name {far.interface}"
                f" mtu 1600 netns {self.switches[far.node].namespace}",
            )
        with ThreadPoolExecutor() as threads:
            ports = [port for cable in cables for port in cable]
            list(threads.map(lambda node: self._equip(node, ports), self.switches))

    def _equip(self, node: str, ports: list[Port]) -> None:
        switch, host = self.switches[node], self.hosts[node]
        interfaces = [EDGE_PORT, *(port.interface for port in ports if port.node == node)]
        _ip(
            switch.namespace,
            f"link add name {EDGE_PORT} type veth"
            f" peer name eth0 address {HOST_MAC} netns {host.namespace}",
            # With no IPv6 address, the kernel sends nothing of its own.
            *(f"link set dev {name} addrgenmode none" for name in interfaces),
            *(f"link set dev {name} up" for name in interfaces),
        )
        _ip(
            host.namespace,
            "link set dev lo up",
            "link set dev eth0 addrgenmode none",
            "link set dev eth0 arp off up",
            f"address add {host.address}/32 dev eth0",
            f"route add local {host.prefix} dev lo",
            "route add default dev eth0",
        )
        # The userspace datapath does not finish checksums that were left to the hardware.
        run("ip", "netns", "exec", host.namespace, "ethtool", "-K", "eth0", "tx", "off")
        switch.create(interfaces)


def _ip(namespace: str, *commands: str) -> None:
    run("ip", "-netns", namespace, "-batch", "-", stdin="\n".join(commands) + "\n")


def _completed(network: Network) -> Network:
    """With a prefix for each node and an interface for each link that has none."""
    nodes = tuple(
        replace(node, prefixes=node.prefixes or (f"10.{number}.0.0/16",))
        for number, node in enumerate(network.nodes, 1)
    )
    links = tuple(
        replace(link, interface=link.interface or f"link{number}")
        for number, link in enumerate(network.links)
    )
    return replace(network, nodes=nodes, links=links)


def _ends(network: Network, link: Link) -> tuple[Port, Port]:
    """The n-th link from A to B shares a cable with the n-th from B to A, if there is one."""
    index = network.link_index[link.id]
    position = network.links_between(link.source, link.target).index(index)
    back = network.links_between(link.target, link.source)[position:]
    far = network.links[back[0]].interface if back else f"from{index}"
    return (
        Port(network.nodes[link.source].name, str(link.interface)),
        Port(network.nodes[link.target].name, str(far)),
    )
