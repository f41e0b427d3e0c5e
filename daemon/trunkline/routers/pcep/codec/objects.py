"""The objects of a message. Those that a PCE has no use for stay as `Opaque` bytes."""

import struct
from dataclasses import dataclass, field, fields, replace
from ipaddress import ip_address
from typing import Any, ClassVar

from trunkline.routers.pcep.codec.hops import Address, Hop, decode_hops, encode_hops
from trunkline.routers.pcep.codec.tlvs import Malformed, Tlvs, decode_tlvs, encode_tlvs, unpack

_PROCESS = 2


@dataclass(frozen=True)
class Object:
    mandatory: bool = field(default=False, kw_only=True)
    """The P flag."""


@dataclass(frozen=True)
class Opaque(Object):
    object_class: int
    object_type: int
    body: bytes


@dataclass(frozen=True)
class EndPoints(Object):
    source: Address
    destination: Address


@dataclass(frozen=True)
class Ero(Object):
    hops: tuple[Hop, ...] = ()


@dataclass(frozen=True)
class Rro(Object):
    hops: tuple[Hop, ...] = ()


@dataclass(frozen=True)
class Fixed(Object):
    """Its own fields in the given layout, and then TLVs."""

    LAYOUT: ClassVar[str]
    tlvs: Tlvs = field(default=(), kw_only=True)


@dataclass(frozen=True)
class Open(Fixed):
    LAYOUT = "!BBBB"
    version_and_flags: int
    keepalive_s: int
    dead_s: int
    session_id: int


@dataclass(frozen=True)
class Rp(Fixed):
    LAYOUT = "!II"
    flags: int
    request_id: int


@dataclass(frozen=True)
class NoPathObject(Fixed):
    LAYOUT = "!BHx"
    nature: int = 0
    flags: int = 0


@dataclass(frozen=True)
class Bandwidth(Fixed):
    LAYOUT = "!f"
    bytes_per_s: float


@dataclass(frozen=True)
class Metric(Fixed):
    LAYOUT = "!2xBBf"
    flags: int
    type: int
    value: float


@dataclass(frozen=True)
class Lspa(Fixed):
    LAYOUT = "!IIIBBBx"
    exclude_any: int
    include_any: int
    include_all: int
    setup_priority: int
    holding_priority: int
    flags: int


@dataclass(frozen=True)
class Notification(Fixed):
    LAYOUT = "!2xBB"
    type: int
    value: int


@dataclass(frozen=True)
class Error(Fixed):
    LAYOUT = "!2xBB"
    type: int
    value: int


@dataclass(frozen=True)
class Close(Fixed):
    LAYOUT = "!3xB"
    reason: int


@dataclass(frozen=True)
class Srp(Fixed):
    LAYOUT = "!II"
    REMOVE: ClassVar = 1
    flags: int
    srp_id: int


@dataclass(frozen=True)
class LspObject(Fixed):
    LAYOUT = "!I"
    DELEGATE: ClassVar = 0x01
    SYNC: ClassVar = 0x02
    REMOVE: ClassVar = 0x04
    ENABLE: ClassVar = 0x08
    CREATED: ClassVar = 0x80
    word: int
    """The PLSP-ID, above 12 bits of flags."""

    @property
    def plsp_id(self) -> int:
        return self.word >> 12

    @property
    def status(self) -> int:
        return self.word >> 4 & 7


_END_POINTS, _ERO, _RRO = 4, 7, 8
_FIXED: dict[int, type[Fixed]] = {
    1: Open,
    2: Rp,
    3: NoPathObject,
    5: Bandwidth,
    6: Metric,
    9: Lspa,
    12: Notification,
    13: Error,
    15: Close,
    32: LspObject,
    33: Srp,
}
_CLASSES = {kind: number for number, kind in _FIXED.items()}
DECODED_CLASSES = frozenset({*_FIXED, _END_POINTS, _ERO, _RRO})


def encode_object(one: Object) -> bytes:
    object_class, object_type, body = _encoded(one)
    flags = object_type << 4 | _PROCESS * one.mandatory
    return struct.pack("!BBH", object_class, flags, 4 + len(body)) + body


def decode_objects(data: bytes) -> tuple[Object, ...]:
    objects, at = [], 0
    while at < len(data):
        object_class, flags, length = unpack("!BBH", data, "an object", at)
        if length < 4 or length % 4 or at + length > len(data):
            raise Malformed(f"an object of class {object_class} has the length {length}")
        one = _decoded(object_class, flags >> 4, data[at + 4 : at + length])
        objects.append(replace(one, mandatory=True) if flags & _PROCESS else one)
        at += length
    return tuple(objects)


def _encoded(one: Object) -> tuple[int, int, bytes]:
    if isinstance(one, Fixed):
        values: list[Any] = [getattr(one, x.name) for x in fields(one) if not x.kw_only]
        return _CLASSES[type(one)], 1, struct.pack(one.LAYOUT, *values) + encode_tlvs(one.tlvs)
    if isinstance(one, EndPoints):
        object_type = 1 if one.source.version == 4 else 2
        return _END_POINTS, object_type, one.source.packed + one.destination.packed
    if isinstance(one, Ero | Rro):
        return _ERO if isinstance(one, Ero) else _RRO, 1, encode_hops(one.hops)
    assert isinstance(one, Opaque)
    return one.object_class, one.object_type, one.body


def _decoded(object_class: int, object_type: int, body: bytes) -> Object:
    if object_class == _END_POINTS and object_type in (1, 2):
        size = 4 if object_type == 1 else 16
        if len(body) != 2 * size:
            raise Malformed("the END-POINTS object has a wrong length")
        return EndPoints(ip_address(body[:size]), ip_address(body[size:]))
    if object_type != 1 or object_class not in DECODED_CLASSES:
        return Opaque(object_class, object_type, body)
    if kind := _FIXED.get(object_class):
        values = unpack(kind.LAYOUT, body, f"an object of class {object_class}")
        return kind(*values, tlvs=decode_tlvs(body[struct.calcsize(kind.LAYOUT) :]))
    return (Ero if object_class == _ERO else Rro)(decode_hops(body))
