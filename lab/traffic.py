"""Sends numbered UDP packets from one host to another, and counts what arrives."""

import secrets
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from lab.network import Lab
from lab.packets import Stamp, packet, read_stamp
from lab.system import LabError, socket_in, wait_for

EF = 46
_FIRST_PORT = 10_000
_LONGEST_BURST = 10


class Stream:
    """Sends for as long as its `with` block lasts, or until it has sent `count` packets.

    Packet n belongs to flow n % `flows`. A flow has a source port of its own, and the flows take
    the `sources` in turn. `mbps` counts IP packets of `size` bytes, and may be changed at any time.
    """

    def __init__(
        self,
        lab: Lab,
        ingress: str,
        egress: str,
        *,
        mbps: float = 0.5,
        dscp: int = 0,
        flows: int = 1,
        sources: Sequence[str] = (),
        size: int = 500,
        count: int | None = None,
    ) -> None:
        self.id = secrets.randbits(64)
        self.mbps, self.flows, self.size = mbps, flows, size
        self.sent = 0
        self.arrived = bytearray()
        """By sequence number, 1 if the packet has arrived."""
        self._dscp, self._count = dscp, count
        self._from, self._to = lab.hosts[ingress], lab.hosts[egress]
        self._sources = sources or [self._from.address]
        self._stopping, self._closing = threading.Event(), threading.Event()
        self._sender = threading.Thread(target=self._send, daemon=True)
        self._receiver = threading.Thread(target=self._receive, daemon=True)

    def __enter__(self) -> Self:
        inet = socket.AF_INET
        self._out = socket_in(self._from.namespace, inet, socket.SOCK_RAW, socket.IPPROTO_RAW)
        self._in = socket_in(self._to.namespace, inet, socket.SOCK_DGRAM)
        self._in.bind((self._to.address, 0))
        self._in.settimeout(0.05)
        self._receiver.start()
        self._sender.start()
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        """Waits for the packets that are still on their way."""
        if kind is None and self._count is not None:
            self._sender.join()
        self._stopping.set()
        self._sender.join()
        if kind is None:
            with suppress(LabError):
                wait_for(lambda: 0 not in self.arrived[-20:], "the last packets", seconds=1)
        self._closing.set()
        self._receiver.join()
        self._out.close()
        self._in.close()

    def complete(self) -> Self:
        """Sends all `count` packets, and waits for them."""
        with self:
            return self

    @property
    def received(self) -> int:
        return self.arrived.count(1)

    @property
    def lost(self) -> list[int]:
        """Sequence numbers. While the stream runs, the last of them may yet arrive."""
        return [sequence for sequence, arrived in enumerate(self.arrived) if not arrived]

    @property
    def packets_per_second(self) -> float:
        return self.mbps * 1e6 / 8 / self.size

    def wait_until_whole(self, packets: int = 50) -> None:
        """Until so many in a row have arrived, of those sent from now on."""
        start, row = self.sent, b"\1" * packets
        wait_for(lambda: row in self.arrived[start:], f"{packets} packets in a row to arrive")

    def _send(self) -> None:
        target = self._in.getsockname()
        due = time.monotonic()
        while self.sent != self._count and not self._stopping.wait(due - time.monotonic()):
            flow = self.sent % self.flows
            source = self._sources[flow % len(self._sources)], _FIRST_PORT + flow
            self.arrived.append(0)
            stamp = Stamp(self.id, self.sent)
            self._out.sendto(packet(source, target, self._dscp, self.size, stamp), target)
            self.sent += 1
            # To make up for a long stall all at once would overflow a queue.
            gap = 1 / self.packets_per_second
            due = max(due + gap, time.monotonic() - _LONGEST_BURST * gap)

    def _receive(self) -> None:
        while True:
            try:
                stamp = read_stamp(self._in.recv(64))
            except TimeoutError:
                if self._closing.is_set():
                    return
            else:
                if stamp and stamp.stream == self.id:
                    self.arrived[stamp.sequence] = 1
