"""The listening socket, with the TCP-MD5 keys of RFC 2385."""

import socket
import struct
from collections.abc import Mapping
from ipaddress import ip_address
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.secret_files import read_secret
from trunkline.routers.pcep.settings import Endpoint

_TCP_MD5SIG, _MAX_KEY_BYTES = 14, 80
"""From Linux's tcp.h."""


def read_key(path: Path) -> bytes:
    key = read_secret(path).encode()
    if len(key) > _MAX_KEY_BYTES:
        raise InputError(f"a TCP-MD5 key has at most {_MAX_KEY_BYTES} bytes", str(path), 1)
    return key


def set_key(sock: socket.socket, address: str, key: bytes) -> None:
    """The kernel then drops each segment from the address that is not signed with the key."""
    before = 2 if sock.family == socket.AF_INET else 6  # The port, and IPv6's flow label.
    peer = struct.pack("=H", sock.family) + bytes(before) + ip_address(address).packed
    sock.setsockopt(
        socket.IPPROTO_TCP, _TCP_MD5SIG, struct.pack("=128s2xH4x80s", peer, len(key), key)
    )


def listen(endpoint: Endpoint, keys: Mapping[str, bytes]) -> socket.socket:
    """The keys are by address. Raises InputError."""
    sock = None
    try:
        sock = socket.socket(socket.AF_INET6 if ":" in endpoint.host else socket.AF_INET)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        if sock.family == socket.AF_INET6:
            # An IPv4 peer would get round its key.
            sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
        sock.bind(endpoint)
        for address, key in keys.items():
            _set_or_explain(sock, address, key)
        sock.listen()
    except OSError as error:
        if sock:
            sock.close()
        raise InputError(f"cannot listen for PCEP on {endpoint}: {error.strerror}") from None
    return sock


def _set_or_explain(sock: socket.socket, address: str, key: bytes) -> None:
    try:
        set_key(sock, address, key)
    except OSError as error:
        why = f"the kernel refuses the TCP-MD5 key for {address} ({error.strerror})"
        raise OSError(error.errno, why) from None
