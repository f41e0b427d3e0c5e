"""The subobjects of an explicit or a recorded route: RFC 3209 and RFC 8664."""

import struct
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address

from trunkline.routers.pcep.codec.tlvs import Malformed, unpack

Address = IPv4Address | IPv6Address

_IPV4, _IPV6, _SEGMENT = 1, 2, 36
_LOOSE = 0x80
_NO_NAI, _NO_SID, _IS_LABEL = 8, 4, 1
_LABEL_SHIFT = 12
NAI_BYTES = {0: 0, 1: 4, 2: 16, 3: 8, 4: 32, 5: 16, 6: 40}
"""By the type of a segment's node or adjacency identifier."""


@dataclass(frozen=True, slots=True)
class IpHop:
    address: Address
    prefix_length: int
    loose: bool = False


@dataclass(frozen=True, slots=True)
class SrHop:
    sid: int | None
    is_label: bool = True
    """Then the SID is a whole label stack entry, and otherwise an index."""
    nai_type: int = 0
    nai: bytes = b""
    loose: bool = False

    @property
    def label(self) -> int | None:
        return self.sid >> _LABEL_SHIFT if self.is_label and self.sid is not None else None


@dataclass(frozen=True, slots=True)
class OtherHop:
    type: int
    body: bytes
    loose: bool = False


Hop = IpHop | SrHop | OtherHop


def strict_hop(address: Address) -> IpHop:
    return IpHop(address, address.max_prefixlen)


def label_hop(label: int) -> SrHop:
    return SrHop(label << _LABEL_SHIFT)


def encode_hops(hops: Iterable[Hop]) -> bytes:
    parts = []
    for hop in hops:
        kind, body = _encoded(hop)
        parts.append(bytes([kind | _LOOSE * hop.loose, len(body) + 2]) + body)
    return b"".join(parts)


def decode_hops(data: bytes) -> tuple[Hop, ...]:
    hops, at = [], 0
    while at < len(data):
        first, length = unpack("!BB", data, "a hop", at)
        if length < 4 or length % 4 or at + length > len(data):
            raise Malformed(f"a hop has the length {length}")
        hops.append(_decoded(first & ~_LOOSE, data[at + 2 : at + length], first >= _LOOSE))
        at += length
    return tuple(hops)


def _encoded(hop: Hop) -> tuple[int, bytes]:
    if isinstance(hop, IpHop):
        kind = _IPV4 if hop.address.version == 4 else _IPV6
        return kind, hop.address.packed + bytes([hop.prefix_length, 0])
    if isinstance(hop, OtherHop):
        return hop.type, hop.body
    flags = _NO_NAI * (not hop.nai) | _NO_SID * (hop.sid is None) | _IS_LABEL * hop.is_label
    sid = b"" if hop.sid is None else hop.sid.to_bytes(4)
    return _SEGMENT, struct.pack("!H", hop.nai_type << 12 | flags) + sid + hop.nai


def _decoded(kind: int, body: bytes, loose: bool) -> Hop:
    if kind == _SEGMENT:
        return _segment(body, loose)
    if kind not in (_IPV4, _IPV6):
        return OtherHop(kind, body, loose)
    size = 4 if kind == _IPV4 else 16
    if len(body) != size + 2 or body[size] > 8 * size:
        raise Malformed("an IP hop has a wrong length")
    return IpHop(ip_address(body[:size]), body[size], loose)


def _segment(body: bytes, loose: bool) -> SrHop:
    flags = int.from_bytes(body[:2])
    nai_type = flags >> 12
    sid = None if flags & _NO_SID else unpack("!I", body, "a segment", 2)[0]
    nai = body[2 if sid is None else 6 :]
    if sid is None and not nai:
        raise Malformed("a segment has neither a SID nor a NAI")
    if len(nai) != (0 if flags & _NO_NAI else NAI_BYTES.get(nai_type, len(nai))):
        raise Malformed("a segment's length does not suit its flags")
    return SrHop(sid, bool(flags & _IS_LABEL), nai_type, nai, loose)
