"""The lab's UDP packets, which say who sent them and in which order."""

import socket
import struct
from typing import NamedTuple

_IP = struct.Struct("!BBHIBBH4s4s")
_UDP = struct.Struct("!HHHH")
_STAMP = struct.Struct("!QI")
_ETHERNET_BYTES = 14
_MPLS, _IPV4 = b"\x88\x47", b"\x08\x00"


class Stamp(NamedTuple):
    stream: int
    sequence: int


class Sighting(NamedTuple):
    stamp: Stamp
    labels: tuple[int, ...]
    """The outermost first."""
    traffic_class: int | None
    """The TC bits of the outermost label."""
    dscp: int


def packet(
    source: tuple[str, int], target: tuple[str, int], dscp: int, size: int, stamp: Stamp
) -> bytes:
    """From the IP header on. The kernel fills in that checksum, and UDP's is optional."""
    addresses = socket.inet_aton(source[0]), socket.inet_aton(target[0])
    ip = _IP.pack(0x45, dscp << 2, size, 0, 64, socket.IPPROTO_UDP, 0, *addresses)
    udp = _UDP.pack(source[1], target[1], size - _IP.size, 0)
    return (ip + udp + _STAMP.pack(*stamp)).ljust(size, b"\0")


def read_stamp(payload: bytes) -> Stamp | None:
    return Stamp(*_STAMP.unpack_from(payload)) if len(payload) >= _STAMP.size else None


def read_frame(frame: bytes) -> Sighting | None:
    """None for anything but UDP over IPv4, with or without labels."""
    kind, rest = frame[_ETHERNET_BYTES - 2 : _ETHERNET_BYTES], frame[_ETHERNET_BYTES:]
    entries: list[int] = []
    while kind == _MPLS and len(rest) >= 4:
        entries.append(int.from_bytes(rest[:4]))
        rest = rest[4:]
        if entries[-1] & 0x100:
            kind = _IPV4
    stamp = read_stamp(rest[_IP.size + _UDP.size :])
    if kind != _IPV4 or stamp is None or rest[9] != socket.IPPROTO_UDP:
        return None
    labels = tuple(entry >> 12 for entry in entries)
    return Sighting(stamp, labels, entries[0] >> 9 & 7 if entries else None, rest[1] >> 2)
