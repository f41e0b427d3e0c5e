"""Reads a PCRpt into what it says of each LSP."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from ipaddress import ip_address

from trunkline.routers.pcep.codec.hops import Address, Hop
from trunkline.routers.pcep.codec.messages import Message, all_of, first_of
from trunkline.routers.pcep.codec.objects import Bandwidth, Ero, LspObject, Object, Srp
from trunkline.routers.pcep.codec.tlvs import (
    SetupType,
    TlvType,
    first_number,
    first_value,
    setup_type_in,
    unpack,
)
from trunkline.routers.pcep.faults import Code, Fault

MAX_HOPS = 255
MAX_NAME_BYTES = 512
_RESERVED_PLSP_ID = 0xFFFFF


class Status(IntEnum):
    DOWN = 0
    UP = 1
    ACTIVE = 2
    GOING_DOWN = 3
    GOING_UP = 4


@dataclass(frozen=True, slots=True)
class Reported:
    plsp_id: int
    name: str
    srp_id: int
    setup_type: int
    status: Status
    delegated: bool
    created: bool
    """By a PCE."""
    removed: bool
    instance: int
    """RSVP's LSP ID, of which there are two while it makes before it breaks. Zero is all."""
    endpoint: Address | None
    hops: tuple[Hop, ...]
    bytes_per_s: float | None
    error_code: int | None

    @property
    def up(self) -> bool:
        return self.status in (Status.UP, Status.ACTIVE)

    @property
    def failed(self) -> bool:
        return bool(self.error_code) and not self.up


def split_reports(message: Message) -> Iterator[Sequence[Object]]:
    """Each starts at an SRP object, or at an LSP object that follows none."""
    group: list[Object] = []
    for one in message.objects:
        follows_srp = len(group) == 1 and isinstance(group[0], Srp)
        if group and (isinstance(one, Srp) or (isinstance(one, LspObject) and not follows_srp)):
            yield group
            group = []
        group.append(one)
    yield group


def read_report(objects: Sequence[Object]) -> Reported | None:
    """None for the end of synchronization. Raises Fault and Malformed."""
    srp, lsp = first_of(Srp, objects) or Srp(0, 0), first_of(LspObject, objects)
    if lsp is None:
        raise Fault(Code.LSP_MISSING, "sent a report without an LSP object")
    if lsp.plsp_id == 0 and not lsp.word & LspObject.SYNC:
        return None
    ero, removed = first_of(Ero, objects), bool(lsp.word & LspObject.REMOVE)
    if ero is None and not removed:
        raise Fault(Code.ERO_MISSING, "sent a report without a path")
    hops, name = ero.hops if ero else (), first_value(lsp.tlvs, TlvType.SYMBOLIC_NAME) or b""
    # The intended bandwidth follows the actual one.
    rate = next((one.bytes_per_s for one in reversed(all_of(Bandwidth, objects))), None)
    if (
        lsp.plsp_id in (0, _RESERVED_PLSP_ID)
        or lsp.status > max(Status)
        or len(hops) > MAX_HOPS
        or len(name) > MAX_NAME_BYTES
        or not 0 <= (rate or 0) < math.inf
    ):
        text = f"sent a report of LSP {lsp.plsp_id} that makes no sense"
        raise Fault(Code.REPORT_NOT_PROCESSED, text, about=LspObject(lsp.word))
    setup_type, (instance, endpoint) = setup_type_in(srp.tlvs), _identifiers(lsp)
    if endpoint is None and setup_type == SetupType.RSVP and not removed:
        text = "reported an RSVP-TE LSP without its identifiers"
        raise Fault(Code.LSP_IDENTIFIERS_MISSING, text, fatal=True)
    return Reported(
        plsp_id=lsp.plsp_id,
        name=name.rstrip(b"\0").decode("ascii", "replace"),
        srp_id=srp.srp_id,
        setup_type=setup_type,
        status=Status(lsp.status),
        delegated=bool(lsp.word & LspObject.DELEGATE),
        created=bool(lsp.word & LspObject.CREATED),
        removed=removed,
        instance=0 if removed and srp.flags & Srp.REMOVE else instance,
        endpoint=endpoint,
        hops=hops,
        bytes_per_s=rate,
        error_code=first_number(lsp.tlvs, TlvType.LSP_ERROR_CODE),
    )


def _identifiers(lsp: LspObject) -> tuple[int, Address | None]:
    for kind, size in (TlvType.IPV4_LSP_IDENTIFIERS, 4), (TlvType.IPV6_LSP_IDENTIFIERS, 16):
        if (value := first_value(lsp.tlvs, kind)) is not None:
            instance, endpoint = unpack(f"!{size}xH2x{size}x{size}s", value, f"TLV {kind:d}")
            return instance, ip_address(endpoint)
    return 0, None
