"""The PCE: it accepts the configured routers, and has a driver for each."""

import socket
import threading
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from trunkline.routers.pcep.announcer import Announce, Announcer
from trunkline.routers.pcep.codec.messages import encode
from trunkline.routers.pcep.connection import Connection, Hooks
from trunkline.routers.pcep.driver import PcepDriver
from trunkline.routers.pcep.faults import Code, Fault
from trunkline.routers.pcep.listener import listen, read_key
from trunkline.routers.pcep.lsp_table import is_ours
from trunkline.routers.pcep.queries import Answer
from trunkline.routers.pcep.settings import PcepSettings

MAX_CONNECTIONS_PER_S = 200


@dataclass(frozen=True)
class SessionStatus:
    address: str
    state: str = "down"
    """Or `opening`, `synchronizing` or `up`."""
    detail: str = "the router has not connected"
    sid_depth: int | None = None
    lsps: int = 0
    other_lsps: int = 0


class Pce:
    """It opens no socket before `start`. Both that and making it raise InputError."""

    def __init__(self, settings: PcepSettings, *, answer: Answer, announce: Announce) -> None:
        self.settings, peers = settings, settings.peers
        self._keys = {
            x.address: read_key(x.password_file) for x in peers.values() if x.password_file
        }
        self._nodes = {peer.address: node for node, peer in peers.items()}
        self.drivers = {node: PcepDriver(peer) for node, peer in peers.items()}
        self._hooks = {
            node: Hooks(answer, Announcer(announce, node), driver.tell_news)
            for node, driver in self.drivers.items()
        }
        self._announce = Announcer(announce, None)
        self._numbers = {node: count() for node in peers}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._accept, name="pcep", daemon=True)

    def start(self) -> None:
        self._socket = listen(self.settings.listen, self._keys)
        self.port: int = self._socket.getsockname()[1]
        self._thread.start()

    def close(self) -> None:
        """Leaves every LSP as it is."""
        self._closing.set()
        if self._thread.is_alive():
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
            self._thread.join()
        connections = [one.connection for one in self.drivers.values() if one.connection]
        for connection in connections:
            connection.stop("the PCE has stopped")
        for connection in connections:
            connection.join()

    def sessions(self) -> dict[str, SessionStatus]:
        return {node: self._status(node) for node in self.drivers}

    def _status(self, node: str) -> SessionStatus:
        driver, address = self.drivers[node], self.settings.peers[node].address
        if (connection := driver.connection) is None:
            return SessionStatus(address)
        ours, why = [is_ours(one) for one in connection.lsps()], connection.session.ended or ""
        counts = ours.count(True), ours.count(False)
        return SessionStatus(address, connection.state, why, driver.sid_depth, *counts)

    def _accept(self) -> None:
        with self._socket:
            while not self._closing.wait(1 / MAX_CONNECTIONS_PER_S):
                try:
                    sock, (address, *_) = self._socket.accept()
                except OSError as error:
                    if not self._closing.wait(0.1):
                        self._announce(f"No PCEP connection can be accepted: {error.strerror}.")
                else:
                    self._admit(sock, address)

    def _admit(self, sock: socket.socket, address: str) -> None:
        sock.setblocking(False)
        if (node := self._nodes.get(address)) is None:
            sock.close()
            self._announce(f"Refused a PCEP connection from {address}, which is no peer.")
            return
        driver, hooks = self.drivers[node], self._hooks[node]
        if driver.connection and driver.connection.session.up:
            with sock, suppress(OSError):
                sock.send(encode(Fault(Code.SECOND_SESSION, "").message))
                sock.recv(2**16)  # To close with its Open unread would reset the connection.
            hooks.announce(f"Refused a second PCEP session with {node}.")
            return
        if driver.connection:
            driver.connection.stop("the router has connected again")
        with suppress(OSError):
            sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection = Connection(sock, node, self.settings, next(self._numbers[node]), hooks)
        driver.connection = connection
        connection.start()
