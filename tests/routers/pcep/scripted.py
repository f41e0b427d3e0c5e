"""A router's messages, and a small RSVP-TE router that speaks them over a socket."""

import socket
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address

from lab.system import wait_for
from trunkline.routers.pcep.codec.hops import strict_hop
from trunkline.routers.pcep.codec.messages import Kind, Message, encode, first_of, take_message
from trunkline.routers.pcep.codec.objects import Bandwidth, Ero, Error, LspObject, Open, Srp
from trunkline.routers.pcep.codec.tlvs import Tlv
from trunkline.routers.pcep.queries import NoPath
from trunkline.routers.pcep.server import Pce
from trunkline.routers.pcep.settings import PcepSettings

STATEFUL = Tlv(16, bytes([0, 0, 0, 5]))
BOTH_TYPES = Tlv(34, bytes.fromhex("00000002 00010000 001a0004 00000004"))
KEEPALIVE = encode(Message(Kind.KEEPALIVE))
END_OF_SYNC = encode(Message(Kind.REPORT, (LspObject(0), Ero())))
DELEGATED, SYNC, REMOVED, UP, GOING_UP, CREATED = 1, 2, 4, 0x10, 0x40, 0x80
OURS = DELEGATED | CREATED | UP
DIRECT = (strict_hop(ip_address("10.0.1.2")),)


def opening(keepalive=30, dead=120, tlvs=(STATEFUL, BOTH_TYPES), version=1) -> bytes:
    return encode(Message(Kind.OPEN, (Open(version << 5, keepalive, dead, 0, tlvs=tlvs),)))


def report(plsp_id, name, flags=OURS, hops=DIRECT, *, srp=0, instance=1, rate=0.0, error=0, end=2):
    identifiers = struct.pack("!4xHH4x4B", instance, 1, 192, 0, 2, end)
    tlvs = [Tlv(18, identifiers), Tlv(17, name.encode())]
    tlvs += [Tlv(20, error.to_bytes(4))] * bool(error)
    lsp = LspObject(plsp_id << 12 | flags, tlvs=tuple(tlvs))
    return encode(Message(Kind.REPORT, (Srp(0, srp), lsp, Ero(hops), Bandwidth(rate))))


def messages(stream: bytearray) -> list[Message]:
    return list(iter(lambda: take_message(stream), None))


@contextmanager
def running(peers: dict, listen="127.0.0.1:0", answer=None, events=None, **more) -> Iterator[Pce]:
    pce = Pce(
        PcepSettings.model_validate({"listen": listen, "peers": peers, **more}),
        answer=answer or (lambda query: NoPath("none")),
        announce=lambda node, text: events is None or events.append(text),
    )
    pce.start()
    try:
        yield pce
    finally:
        pce.close()


def wait_until_up(pce: Pce, node: str = "A") -> None:
    wait_for(lambda: pce.sessions()[node].state == "up", "the session")


def connect(pce: Pce, source: str = "127.0.0.1") -> socket.socket:
    return socket.create_connection((pce.settings.listen.host, pce.port), 60, (source, 0))


class RsvpRouter:
    """It signals each path as a new instance, and then removes the old one."""

    def __init__(self, sock: socket.socket, *synchronized: bytes) -> None:
        self.socket, self.heard = sock, list[Message]()
        self.flags, self.refusal, self.signalling_error = OURS, None, 0
        self.names: dict[int, str] = {}
        self._instances: dict[int, int] = {}
        sock.sendall(opening(tlvs=(STATEFUL,)) + KEEPALIVE + b"".join(synchronized) + END_OF_SYNC)
        threading.Thread(target=self._serve, daemon=True).start()

    def commands(self) -> list[tuple[str, int]]:
        """Since the last call, each with its PLSP-ID."""
        heard, self.heard = self.heard, []
        return [(_verb(x), x.objects[1].plsp_id) for x in heard if x.kind >= Kind.UPDATE]

    def _serve(self) -> None:
        stream = bytearray()
        with self.socket, suppress(OSError):
            while data := self.socket.recv(2**16):
                stream += data
                for message in messages(stream):
                    self.heard.append(message)
                    if message.kind >= Kind.UPDATE:
                        self.socket.sendall(self._answer(message))

    def _answer(self, message: Message) -> bytes:
        srp, lsp = message.objects[:2]
        verb, plsp_id = _verb(message), lsp.plsp_id or 100 + srp.srp_id
        if self.refusal:
            return encode(Message(Kind.ERROR, (srp, Error(*self.refusal))))
        if verb == "remove":
            self.names.pop(plsp_id, None)
            return report(plsp_id, "", REMOVED, srp=srp.srp_id, instance=0)
        if verb == "take back":
            return report(plsp_id, "", srp=srp.srp_id, rate=1_250_000)
        name = lsp.tlvs[0].value.decode() if verb == "create" else ""
        self.names.setdefault(plsp_id, name)
        old, objects = self._instances.get(plsp_id, 1), message.objects
        path = first_of(Ero, objects).hops
        new = {
            "srp": srp.srp_id,
            "instance": old + 1,
            "rate": first_of(Bandwidth, objects).bytes_per_s,
        }
        if self.signalling_error:
            return report(plsp_id, name, OURS & ~UP, path, **new, error=self.signalling_error)
        self._instances[plsp_id] = old + 1
        gone = report(plsp_id, name, OURS | REMOVED, instance=old)
        return report(plsp_id, name, self.flags, path, **new) + gone


def _verb(message: Message) -> str:
    if message.kind == Kind.UPDATE:
        return "update"
    srp, lsp = message.objects[:2]
    return "remove" if srp.flags else "take back" if lsp.plsp_id else "create"
