"""Listens on a switch's OpenFlow socket for ports that change, and for a restart.

`ovs-ofctl monitor` does the same, but as a process that could outlive the daemon.
"""

import socket
import struct
import threading
from collections.abc import Callable
from contextlib import suppress

from trunkline.routers.ovs.settings import Switch, tcp_address

_HEADER = struct.Struct("!BBHI")
_OPENFLOW_15 = 6
_HELLO, _ERROR, _ECHO_REQUEST, _ECHO_REPLY = 0, 1, 2, 3
_PORT_STATUS, _BARRIER_REQUEST, _BARRIER_REPLY, _SET_ASYNC = 12, 20, 21, 28
_ALL_PORT_REASONS = 0b111
# For each role: no packets, every port status, and no removed flows.
_PORTS_ONLY = b"".join(
    struct.pack("!HHI", kind, 8, _ALL_PORT_REASONS if kind in (2, 3) else 0) for kind in range(6)
)
_RETRY_SECONDS = 1.0
_QUIET_SECONDS = 15.0


class Watcher:
    def __init__(self, switch: Switch, news: Callable[[], None]) -> None:
        self._switch, self._news = switch, news
        self._stopping = threading.Event()
        self._socket: socket.socket | None = None
        threading.Thread(target=self._run, name="ovs-watcher", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        if connection := self._socket:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def _run(self) -> None:
        family = socket.AF_UNIX
        address: str | tuple[str, int] = self._switch.address.removeprefix("unix:")
        if self._switch.target:
            address = tcp_address(self._switch.target)
            family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        while not self._stopping.is_set():
            # Reading the switch tells people what is wrong with it.
            with suppress(OSError), socket.socket(family) as self._socket:
                self._socket.settimeout(_QUIET_SECONDS)
                self._socket.connect(address)
                self._listen(self._socket)
            self._stopping.wait(_RETRY_SECONDS)

    def _listen(self, connection: socket.socket) -> None:
        def send(kind: int, body: bytes = b"", xid: int = 0) -> None:
            connection.sendall(
                _HEADER.pack(_OPENFLOW_15, kind, _HEADER.size + len(body), xid) + body
            )

        def receive(count: int) -> bytes:
            data = b""
            while len(data) < count:
                try:
                    more = connection.recv(count - len(data))
                except TimeoutError:
                    send(_ECHO_REQUEST)  # A host that has restarted answers with a reset.
                    continue
                if not more:
                    raise ConnectionResetError
                data += more
            return data

        send(_HELLO)
        send(_SET_ASYNC, _PORTS_ONLY)
        send(_BARRIER_REQUEST)
        while not self._stopping.is_set():
            version, kind, length, xid = _HEADER.unpack(receive(_HEADER.size))
            body = receive(length - _HEADER.size)
            if kind == _ERROR or (kind != _HELLO and version != _OPENFLOW_15):
                return
            if kind == _ECHO_REQUEST:
                send(_ECHO_REPLY, body, xid)
            elif kind in (_BARRIER_REPLY, _PORT_STATUS):
                self._news()  # The first is for all that happened while we did not listen.
