"""The listening socket, with the TCP-MD5 keys of RFC 2385."""

import socket
import struct
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.secret_files import read_secret
from trunkline.routers.pcep.settings import Endpoint

MAX_CONNECTIONS_PER_S = 200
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


class Listener:
    """The keys are by address. `admit` gets each connection and its address. Raises InputError."""

    def __init__(
        self,
        endpoint: Endpoint,
        keys: Mapping[str, bytes],
        admit: Callable[[socket.socket, str], None],
        announce: Callable[[str], None],
    ) -> None:
        self._socket, self._admit, self._announce = _listen(endpoint, keys), admit, announce
        self.bound = Endpoint(endpoint.host, self._socket.getsockname()[1])
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._accept, name="pcep", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._thread.join()
        self._socket.close()

    def _accept(self) -> None:
        while not self._closing.wait(1 / MAX_CONNECTIONS_PER_S):
            try:
                sock, (address, *_) = self._socket.accept()
            except OSError as error:
                if not self._closing.wait(0.1):
                    self._announce(f"No PCEP connection can be accepted: {error.strerror}.")
            else:
                self._admit(sock, address)


def _listen(endpoint: Endpoint, keys: Mapping[str, bytes]) -> socket.socket:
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
