"""The [routers.ovs] table of trunkline.toml."""

import ipaddress
import re
from datetime import timedelta
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from trunkline.formats.settings import File, Table, setting, time_from
from trunkline.model.units import quoted


def _name(text: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,63}", text, re.ASCII):
        raise ValueError("write a name of up to 64 letters, digits, and the signs _ . -")
    return text


def _mac(text: str) -> str:
    if not re.fullmatch(r"[0-9a-f]{2}(:[0-9a-f]{2}){5}", text.lower()):
        raise ValueError("write an Ethernet address, such as 02:00:00:00:00:01")
    return text.lower()


def _prefix(text: str) -> str:
    try:
        return str(ipaddress.ip_network(text))
    except ValueError:
        raise ValueError("write a prefix with no host bits, such as 192.0.2.0/24") from None


def tcp_address(target: str) -> tuple[str, int]:
    if found := re.fullmatch(r"tcp:(?:([0-9.]+)|\[([0-9a-fA-F:.]+)\]):([0-9]{1,5})", target):
        host, port = ipaddress.ip_address(found[1] or found[2]), int(found[3])
        if 0 < port < 65536:
            return str(host), port
    raise ValueError("write tcp:ADDRESS:PORT, such as tcp:192.0.2.1:6653 or tcp:[2001:db8::1]:6653")


def _target(text: str) -> str:
    tcp_address(text)
    return text


_Name = Annotated[str, AfterValidator(_name)]
_Mac = Annotated[str, AfterValidator(_mac)]
_Prefix = Annotated[str, AfterValidator(_prefix)]
_Target = Annotated[str, AfterValidator(_target)]
_Timeout = Annotated[timedelta, time_from("1s", "5min")]


class EdgePort(Table):
    prefixes: list[_Prefix] = setting(
        "The destinations behind it. The first port with none gets all the others", []
    )
    next_hop_mac: _Mac | None = setting("Becomes the Ethernet destination of what leaves here")


class Switch(Table):
    bridge: _Name | None = setting("The bridge, on this host")
    run_directory: File = setting("The folder of the bridge's socket", "/run/openvswitch")
    namespace: _Name | None = setting("The network namespace of its ports, if not the daemon's")
    target: _Target | None = setting(
        "Instead of those three, where a bridge on another host listens. It gets no queues"
    )
    queues: bool = setting("Whether to set up HTB classes on the ports of its links", True)
    edge_ports: dict[str, EdgePort] = setting("Where traffic enters and leaves, by port name", {})

    @property
    def has_queues(self) -> bool:
        return self.queues and self.target is None

    @property
    def address(self) -> str:
        """As ovs-ofctl takes it."""
        return self.target or f"unix:{self.run_directory.absolute()}/{self.bridge}.mgmt"

    @model_validator(mode="after")
    def _is_reached_one_way(self) -> Self:
        if self.target is None and self.bridge is None:
            raise ValueError("add bridge, or target for a switch on another host")
        local = sorted(self.model_fields_set & {"bridge", "run_directory", "namespace"})
        if self.queues and "queues" in self.model_fields_set:
            local.append("queues")
        if self.target is not None and local:
            raise ValueError(f"{local[0]} is for a switch on this host; remove it, or target")
        return self

    @model_validator(mode="after")
    def _has_one_port_for_a_prefix(self) -> Self:
        prefixes = [prefix for port in self.edge_ports.values() for prefix in port.prefixes]
        if len(set(prefixes)) < len(prefixes):
            raise ValueError(f"{max(prefixes, key=prefixes.count)} is listed twice; keep one")
        return self


class OvsSettings(Table):
    timeout: _Timeout = setting("How long one reading or one change of a switch may take", "10s")
    switches: dict[str, Switch] = setting("The switches to program, by node name", {})

    @model_validator(mode="after")
    def _has_a_bridge_for_each_node(self) -> Self:
        nodes: dict[str, str] = {}
        for node, switch in self.switches.items():
            if (other := nodes.setdefault(switch.address, node)) != node:
                raise ValueError(
                    f"{quoted(other)} and {quoted(node)} are the same bridge; give each its own"
                )
        return self
