"""Runs one session on its socket. It has its own threads and lock, and so holds up no other."""

import select
import socket
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from trunkline.routers.driver import DeviceError
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.commands import Command
from trunkline.routers.pcep.lsp_table import LspTable
from trunkline.routers.pcep.queries import Answer, Found, NoPath, Query
from trunkline.routers.pcep.reports import Reported
from trunkline.routers.pcep.requests import Requests
from trunkline.routers.pcep.session import Reason, Session
from trunkline.routers.pcep.settings import PcepSettings

MAX_BYTES_PER_S = 2**19
MAX_ANSWERS_PER_S = 50
MAX_UNANSWERED = 64
_TICK_MS = 200


@dataclass(frozen=True)
class Hooks:
    answer: Answer
    announce: Callable[[str], None]
    changed: Callable[[], None]


class Connection:
    def __init__(
        self, sock: socket.socket, node: str, settings: PcepSettings, number: int, hooks: Hooks
    ) -> None:
        peer, keepalive_s = settings.peers[node], round(settings.keepalive.total_seconds())
        setup_type = SetupType[peer.path_type.upper()]
        self._socket, self._node, self._hooks = sock, node, hooks
        self.timeout_s = settings.timeout.total_seconds()
        self.session = Session(time.monotonic(), number, keepalive_s, setup_type)
        self._table = LspTable(self.session, setup_type)
        self._requests = Requests(self.session, node, peer.sid_depth)
        self._news = threading.Condition()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"pcep {node}", daemon=True)

    def start(self) -> None:
        self._thread.start()
        threading.Thread(target=self._answer, name=f"pcreq {self._node}", daemon=True).start()

    def stop(self, why: str) -> None:
        """It sends no Close: RFC 8231 has routers keep LSPs if a session ends unexpectedly."""
        with self._news:
            self.session.end(why)
            self._stopping.set()
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)

    def join(self) -> None:
        self._thread.join()

    @property
    def state(self) -> str:
        if not self.session.up:
            return "down" if self.session.ended else "opening"
        waiting = self.session.capabilities.stateful and not self._table.synchronized
        return "synchronizing" if waiting else "up"

    def lsps(self) -> list[Reported]:
        with self._news:
            return [] if self.session.ended else self._table.lsps()

    def carry_out(self, commands: Sequence[Command]) -> list[str | None]:
        """For each, why it was refused. Raises DeviceError."""
        refusals: list[str | None] = []
        for start in range(0, len(commands), MAX_UNANSWERED):
            batch, heard = self._exchange(commands[start : start + MAX_UNANSWERED])
            refusals += batch
            if not heard:
                return refusals + batch[-1:] * (len(commands) - len(refusals))
        return refusals

    def _exchange(self, commands: Sequence[Command]) -> tuple[list[str | None], bool]:
        with self._news:
            outcomes = [self._table.issue(command) for command in commands]
            self._flush()
            self._news.wait_for(
                lambda: self.session.ended or all(one.answered for one in outcomes), self.timeout_s
            )
            silence = f"the router did not answer within {self.timeout_s:g} s"
            silence += f", but sent {error}" if (error := self._table.stray_error) else ""
            self._table.stop_waiting()
            if self.session.ended:
                raise DeviceError(f"the PCEP session has ended: {self.session.ended}")
            refusals = [one.refusal if one.answered else silence for one in outcomes]
            return refusals, any(one.answered for one in outcomes)

    def _run(self) -> None:
        poll, seen = select.poll(), (self.state, 0)
        try:
            while not self.session.ended:
                writing = select.POLLOUT if self.session.unsent else 0
                poll.register(self._socket, select.POLLIN | writing)
                poll.poll(_TICK_MS)
                size = self._turn()
                if seen != (present := (self.state, self._table.revision)):
                    if seen[0] != present[0] == "up":
                        self._hooks.announce(f"The PCEP session with {self._node} is up.")
                    seen = present
                    self._hooks.changed()
                # TCP then slows a router that sends more.
                self._stopping.wait(size / MAX_BYTES_PER_S)
        except Exception as error:
            with self._news:
                self.session.close(Reason.UNEXPLAINED, f"an internal error: {error!r}")
        with self._news:
            self._flush()
            self._socket.close()
            self._news.notify_all()
        self._hooks.announce(f"The PCEP session with {self._node} ended: {self.session.ended}.")
        self._hooks.changed()

    def _turn(self) -> int:
        data = b""
        with self._news:
            try:
                if data := self._socket.recv(2**16):
                    self.session.receive(data, time.monotonic())
                else:
                    self.session.end("the router closed the connection")
            except BlockingIOError:
                pass
            except OSError as error:
                self.session.end(f"the connection failed: {error.strerror}")
            self.session.tick(time.monotonic())
            self._flush()
            self._news.notify_all()
        return len(data)

    def _flush(self) -> None:
        try:
            if self.session.unsent:
                del self.session.unsent[: self._socket.send(self.session.unsent)]
        except BlockingIOError:
            pass
        except OSError as error:
            self.session.end(f"the connection failed: {error.strerror}")

    def _answer(self) -> None:
        while True:
            with self._news:
                self._news.wait_for(lambda: self.session.ended or self._requests.waiting)
                if self.session.ended:
                    return
                asked = self._requests.waiting.popleft()
            started = time.monotonic()
            answer = self._answer_to(asked.query)
            with self._news:
                self._requests.reply(asked, answer)
                self._flush()
            result = " > ".join(answer.nodes) if isinstance(answer, Found) else answer.reason
            verb = "got the path" if isinstance(answer, Found) else "got no path:"
            asker = f"{self._node} asked for a path to {asked.query.destination}"
            self._hooks.announce(f"{asker}, and {verb} {result}.")
            # The callback holds the daemon's lock, so leave others at least as long.
            self._stopping.wait(max(1 / MAX_ANSWERS_PER_S, time.monotonic() - started))

    def _answer_to(self, query: Query) -> Found | NoPath:
        try:
            return self._hooks.answer(query)
        except Exception as error:
            return NoPath(f"an internal error: {error!r}", unavailable=True)
