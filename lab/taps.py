"""Sees which links packets cross, on the wire and without asking a switch or the daemon."""

import socket
from collections import Counter, defaultdict
from typing import NamedTuple, Self

from lab.network import Lab
from lab.packets import Sighting, read_frame
from lab.system import socket_in
from lab.traffic import Stream

_EVERY_PROTOCOL = 3
_SOL_PACKET, _PACKET_IGNORE_OUTGOING = 263, 23


class Hop(NamedTuple):
    link: str
    seen: Sighting


class Taps:
    """Listens at the far end of each link. The kernel keeps some 30,000 frames until we ask."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self._sockets: dict[str, socket.socket] = {}
        self._hops: dict[int, dict[int, list[Hop]]] = defaultdict(lambda: defaultdict(list))

    def __enter__(self) -> Self:
        for link, (_, far) in self._lab.ends.items():
            tap = socket_in(
                self._lab.switches[far.node].namespace, socket.AF_PACKET, socket.SOCK_RAW
            )
            tap.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
            tap.bind((far.interface, _EVERY_PROTOCOL))
            tap.setblocking(False)
            self._sockets[link] = tap
        return self

    def __exit__(self, *_: object) -> None:
        self._collect()
        while self._sockets:
            self._sockets.popitem()[1].close()

    def hops(self, stream: Stream) -> dict[int, list[Hop]]:
        """By sequence number, in the order in which the links join up."""
        self._collect()
        return {number: self._in_order(hops) for number, hops in self._hops[stream.id].items()}

    def paths(self, stream: Stream) -> dict[int, tuple[str, ...]]:
        """The links of each packet that has arrived, by sequence number."""
        arrived = bytes(stream.arrived)
        return {
            number: tuple(hop.link for hop in hops)
            for number, hops in sorted(self.hops(stream).items())
            if number < len(arrived) and arrived[number]
        }

    def split(self, stream: Stream) -> dict[tuple[str, ...], float]:
        """The share of each path among the packets that have arrived."""
        counts = Counter(self.paths(stream).values())
        return {path: count / counts.total() for path, count in counts.items()}

    def _collect(self) -> None:
        for link, tap in self._sockets.items():
            while True:
                try:
                    seen = read_frame(tap.recv(128))
                except BlockingIOError:
                    break
                except OSError:  # Said once, when the link is cut.
                    continue
                if seen:
                    self._hops[seen.stamp.stream][seen.stamp.sequence].append(Hop(link, seen))

    def _in_order(self, hops: list[Hop]) -> list[Hop]:
        ends, left, ordered = self._lab.ends, list(hops), []
        while left:
            reached = {ends[hop.link][1].node for hop in left}
            first = next((hop for hop in left if ends[hop.link][0].node not in reached), left[0])
            left.remove(first)
            ordered.append(first)
        return ordered
