"""TLVs, and the error of the whole codec."""

import struct
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple


class Malformed(Exception):
    """The text says what is wrong, and repeats none of the bytes."""


class TlvType(IntEnum):
    NO_PATH_VECTOR = 1
    STATEFUL_CAPABILITY = 16
    SYMBOLIC_NAME = 17
    IPV4_LSP_IDENTIFIERS = 18
    IPV6_LSP_IDENTIFIERS = 19
    LSP_ERROR_CODE = 20
    SR_CAPABILITY = 26
    SETUP_TYPE = 28
    SETUP_TYPE_CAPABILITY = 34


class SetupType(IntEnum):
    RSVP = 0
    SR = 1


class Tlv(NamedTuple):
    type: int
    value: bytes


Tlvs = tuple[Tlv, ...]


def unpack(layout: str, data: bytes, what: str, offset: int = 0) -> tuple[Any, ...]:
    try:
        return struct.unpack_from(layout, data, offset)
    except struct.error:
        raise Malformed(f"{what} is too short") from None


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def encode_tlvs(tlvs: Iterable[Tlv]) -> bytes:
    return b"".join(struct.pack("!HH", kind, len(value)) + padded(value) for kind, value in tlvs)


def decode_tlvs(data: bytes) -> Tlvs:
    tlvs, at = [], 0
    while at < len(data):
        kind, length = unpack("!HH", data, "a TLV", at)
        if at + 4 + length > len(data):
            raise Malformed(f"TLV {kind} runs past its object")
        tlvs.append(Tlv(kind, data[at + 4 : at + 4 + length]))
        at += 4 + length + -length % 4
    return tuple(tlvs)


def first_value(tlvs: Tlvs, kind: TlvType) -> bytes | None:
    return next((tlv.value for tlv in tlvs if tlv.type == kind), None)


def first_number(tlvs: Tlvs, kind: TlvType) -> int | None:
    value = first_value(tlvs, kind)
    return None if value is None else int(unpack("!I", value, f"TLV {kind:d}")[0])


def number_tlv(kind: TlvType, number: int) -> Tlv:
    return Tlv(kind, number.to_bytes(4))


def setup_type_in(tlvs: Tlvs) -> int:
    return (first_number(tlvs, TlvType.SETUP_TYPE) or 0) & 0xFF


def setup_type_tlvs(setup_type: SetupType) -> Tlvs:
    """RSVP-TE goes without saying, which routers older than RFC 8408 need."""
    return (number_tlv(TlvType.SETUP_TYPE, setup_type),) if setup_type else ()
