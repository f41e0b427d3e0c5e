"""What we ask a router to do. Each is a message of its own, since FRR crashes on two in one."""

import struct
from typing import NamedTuple

from trunkline.routers.pcep.codec.hops import Address, Hop
from trunkline.routers.pcep.codec.messages import Kind, Message
from trunkline.routers.pcep.codec.objects import (
    Bandwidth,
    EndPoints,
    Ero,
    LspObject,
    Object,
    Opaque,
    Srp,
)
from trunkline.routers.pcep.codec.tlvs import SetupType, Tlv, TlvType, setup_type_tlvs

_VENDOR_INFORMATION, _CISCO, _COLOR = 34, 9, 1
_KEEP_AND_ENABLE = LspObject.DELEGATE | LspObject.ENABLE


class Route(NamedTuple):
    """One LSP, as a router is told of it."""

    source: Address
    destination: Address
    hops: tuple[Hop, ...]
    bytes_per_s: float | None = None
    color: int | None = None


class Command(NamedTuple):
    kind: Kind
    lsp: LspObject
    rest: tuple[Object, ...] = ()
    removes: bool = False
    name: str | None = None
    """Of the LSP that it creates."""

    def message(self, srp_id: int, setup_type: SetupType) -> Message:
        flags, tlvs = Srp.REMOVE * self.removes, setup_type_tlvs(setup_type)
        return Message(self.kind, (Srp(flags, srp_id, tlvs=tlvs), self.lsp, *self.rest))


def create(name: str, route: Route) -> Command:
    lsp = LspObject(_KEEP_AND_ENABLE, tlvs=(Tlv(TlvType.SYMBOLIC_NAME, name.encode()),))
    rest = [EndPoints(route.source, route.destination), *_path(route)]
    if route.color is not None:
        # FRR reads the colour from here, and ignores the association object.
        body = struct.pack("!IHHI", _CISCO, _COLOR, 4, route.color)
        rest.append(Opaque(_VENDOR_INFORMATION, 1, body))
    return Command(Kind.INITIATE, lsp, tuple(rest), name=name)


def update(plsp_id: int, route: Route) -> Command:
    return Command(Kind.UPDATE, LspObject(plsp_id << 12 | _KEEP_AND_ENABLE), _path(route))


def remove(plsp_id: int) -> Command:
    """FRR needs the D flag too."""
    return Command(Kind.INITIATE, LspObject(plsp_id << 12 | LspObject.DELEGATE), removes=True)


def take_back(plsp_id: int) -> Command:
    """An orphan, as in section 6 of RFC 8281."""
    return Command(Kind.INITIATE, LspObject(plsp_id << 12 | _KEEP_AND_ENABLE))


def _path(route: Route) -> tuple[Object, ...]:
    rate = () if route.bytes_per_s is None else (Bandwidth(route.bytes_per_s),)
    return Ero(route.hops), *rate
