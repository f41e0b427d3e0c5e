"""Messages, and where each ends in the stream. The length field bounds one at 64 KiB."""

import struct
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple, TypeVar

from trunkline.routers.pcep.codec.objects import Object, decode_objects, encode_object
from trunkline.routers.pcep.codec.tlvs import Malformed

VERSION_1 = 1 << 5

_Wanted = TypeVar("_Wanted", bound=Object)


class Kind(IntEnum):
    OPEN = 1
    KEEPALIVE = 2
    REQUEST = 3
    REPLY = 4
    NOTIFICATION = 5
    ERROR = 6
    CLOSE = 7
    REPORT = 10
    UPDATE = 11
    INITIATE = 12


class Message(NamedTuple):
    kind: int
    objects: tuple[Object, ...] = ()


def encode(message: Message) -> bytes:
    body = b"".join(map(encode_object, message.objects))
    return struct.pack("!BBH", VERSION_1, message.kind, 4 + len(body)) + body


def take_message(stream: bytearray) -> Message | None:
    """Removes the first message from the stream, or returns None if some of it is yet to come."""
    if len(stream) < 4:
        return None
    first, kind, length = struct.unpack_from("!BBH", stream)
    if first >> 5 != 1:
        raise Malformed(f"a message has the version {first >> 5}")
    if length < 4:
        raise Malformed(f"a message has the length {length}")
    if len(stream) < length:
        return None
    body = bytes(stream[4:length])
    del stream[:length]
    return Message(kind, decode_objects(body))


def all_of(kind: type[_Wanted], objects: Iterable[Object]) -> list[_Wanted]:
    return [one for one in objects if isinstance(one, kind)]


def first_of(kind: type[_Wanted], objects: Iterable[Object]) -> _Wanted | None:
    return next((one for one in objects if isinstance(one, kind)), None)
