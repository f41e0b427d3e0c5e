"""The [routers.pcep] table of trunkline.toml. It opens no file and no socket."""

import ipaddress
import re
from datetime import timedelta
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, PlainValidator, WithJsonSchema, model_validator

from trunkline.formats.settings import SecretFile, Table, count_from, setting, time_from
from trunkline.model.units import quoted


class Endpoint(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def _endpoint(value: object) -> Endpoint:
    found = re.fullmatch(r"(?:\[(.*:.*)\]|([^:]+)):([0-9]{1,5})", str(value).strip())
    try:
        if found and int(found[3]) < 2**16:
            return Endpoint(_address(found[1] or found[2]), int(found[3]))
    except ValueError:
        pass
    raise ValueError('write an address and a port, such as "192.0.2.100:4189" or "[::]:4189"')


def _address(text: str) -> str:
    try:
        return str(ipaddress.IPv6Address(text) if ":" in text else ipaddress.IPv4Address(text))
    except ValueError:
        raise ValueError("write an IPv4 or IPv6 address, without a port") from None


_Listen = Annotated[
    Endpoint,
    PlainValidator(_endpoint),
    WithJsonSchema({"type": "string", "pattern": ":[0-9]{1,5} *$"}),
]
_Address = Annotated[str, AfterValidator(str.strip), AfterValidator(_address)]
_Depth = Annotated[int, count_from(1, 255)]
_Paths = Annotated[int, count_from(1, 64)]
_Keepalive = Annotated[timedelta, time_from("1s", "1min")]
_Timeout = Annotated[timedelta, time_from("1s", "5min")]


class Peer(Table):
    address: _Address = Field(description="The address that the router connects from")
    path_type: Literal["sr", "rsvp"] = setting("SR-MPLS or RSVP-TE", "sr")
    sid_depth: _Depth | None = setting(
        "The most labels that the router can push. A lower number that it advertises holds too"
    )
    max_paths: _Paths = setting(
        "LSPs per tunnel. More than 1 says that the router balances RSVP-TE LSPs by bandwidth", 1
    )
    password_file: SecretFile | None = setting("The key of TCP-MD5: a file or a credential")

    @model_validator(mode="after")
    def _suits_the_path_type(self) -> Self:
        if self.path_type == "sr" and self.max_paths > 1:
            raise ValueError('an SR policy takes one path; max_paths needs path_type = "rsvp"')
        if self.path_type == "rsvp" and self.sid_depth:
            raise ValueError('sid_depth needs path_type = "sr"; remove one of the two')
        return self


class PcepSettings(Table):
    listen: _Listen = Field(description="The address and port that routers connect to")
    keepalive: _Keepalive = setting(
        "Between our keepalives. Routers are told to give up after four times this", "30s"
    )
    timeout: _Timeout = setting("How long a router may take to answer a change", "10s")
    peers: dict[str, Peer] = setting("The routers that may connect, by node name", {})

    @model_validator(mode="after")
    def _peers_can_be_told_apart(self) -> Self:
        nodes: dict[str, str] = {}
        for node, peer in self.peers.items():
            if (other := nodes.setdefault(peer.address, node)) != node:
                raise ValueError(
                    f"{quoted(other)} and {quoted(node)} both have the address {peer.address}; "
                    "give each its own"
                )
            if (":" in peer.address) != (":" in self.listen.host):
                raise ValueError(
                    f"{quoted(node)} cannot reach {self.listen} from {peer.address}; "
                    "use IPv4 for both, or IPv6"
                )
        return self
