"""The PCE: it accepts the configured routers, and has a driver for each."""

import socket
import threading
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

from trunkline.errors import InputError
from trunkline.routers.pcep.announcer import Announce, Announcer
from trunkline.routers.pcep.codec.messages import encode
from trunkline.routers.pcep.connection import Connection, Hooks
from trunkline.routers.pcep.driver import PcepDriver
from trunkline.routers.pcep.faults import Code, Fault
from trunkline.routers.pcep.listener import Listener, read_key
from trunkline.routers.pcep.lsp_table import is_ours
from trunkline.routers.pcep.queries import Answer
from trunkline.routers.pcep.settings import Endpoint, PcepSettings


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
    """It opens no socket before `start`. That, making it and `reconfigure` raise InputError."""

    def __init__(self, settings: PcepSettings, *, answer: Answer, announce: Announce) -> None:
        self.drivers: dict[str, PcepDriver] = {}
        self.settings: PcepSettings
        self._keys: dict[str, bytes]
        self._answer, self._announce = answer, announce
        self._to_log = Announcer(announce, None)
        self._listener: Listener | None = None
        self._numbers, self._admitting = count(), threading.Lock()
        self._adopt(settings, _keys_of(settings))

    @property
    def port(self) -> int | None:
        return self._listener.bound.port if self._listener else None

    def start(self) -> None:
        self._listen(self.settings.listen, self._keys)

    def reconfigure(self, settings: PcepSettings) -> None:
        """Ends only the sessions whose own peer or key changes. An error changes nothing."""
        keys, old = _keys_of(settings), self._listener
        if old and (settings.listen, keys) != (self.settings.listen, self._keys):
            old.close()
            try:
                endpoint = old.bound if settings.listen == self.settings.listen else settings.listen
                self._listen(endpoint, keys)
            except InputError:
                self._listen(old.bound, self._keys)
                raise
        with self._admitting:
            drivers, peers, old_keys = self.drivers, self.settings.peers, self._keys
            self._adopt(settings, keys)
        for node, driver in drivers.items():
            if connection := driver.connection:
                connection.timeout_s, address = (
                    settings.timeout.total_seconds(),
                    peers[node].address,
                )
                if self.drivers.get(node) is not driver or keys.get(address) != old_keys.get(
                    address
                ):
                    connection.stop("its settings have changed")

    def close(self) -> None:
        """Leaves every LSP as it is."""
        if self._listener:
            self._listener.close()
        connections = [one.connection for one in self.drivers.values() if one.connection]
        for connection in connections:
            connection.stop("the PCE has stopped")
        for connection in connections:
            connection.join()

    def sessions(self) -> dict[str, SessionStatus]:
        return {node: _status(driver) for node, driver in self.drivers.items()}

    def _listen(self, endpoint: Endpoint, keys: dict[str, bytes]) -> None:
        self._listener = Listener(endpoint, keys, self._admit, self._to_log)

    def _adopt(self, settings: PcepSettings, keys: dict[str, bytes]) -> None:
        kept = {x: one for x, one in self.drivers.items() if one.peer == settings.peers.get(x)}
        self.drivers = {x: kept.get(x) or PcepDriver(peer) for x, peer in settings.peers.items()}
        self.settings, self._keys = settings, keys
        self._nodes = {peer.address: node for node, peer in settings.peers.items()}
        self._hooks = {
            node: Hooks(self._answer, Announcer(self._announce, node), driver.tell_news)
            for node, driver in self.drivers.items()
        }

    def _admit(self, sock: socket.socket, address: str) -> None:
        sock.setblocking(False)
        with self._admitting:
            if node := self._nodes.get(address):
                self._open(sock, node)
            else:
                sock.close()
                self._to_log(f"Refused a PCEP connection from {address}, which is no peer.")

    def _open(self, sock: socket.socket, node: str) -> None:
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
        connection = Connection(sock, node, self.settings, next(self._numbers), hooks)
        driver.connection = connection
        connection.start()


def _keys_of(settings: PcepSettings) -> dict[str, bytes]:
    peers = settings.peers.values()
    return {peer.address: read_key(peer.password_file) for peer in peers if peer.password_file}


def _status(driver: PcepDriver) -> SessionStatus:
    if (connection := driver.connection) is None:
        return SessionStatus(driver.peer.address)
    ours, why = [is_ours(one) for one in connection.lsps()], connection.session.ended or ""
    counts = ours.count(True), ours.count(False)
    return SessionStatus(driver.peer.address, connection.state, why, driver.sid_depth, *counts)
