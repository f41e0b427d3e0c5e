"""The state machine of RFC 5440, appendix A. Bytes and the time come in as arguments."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum

from trunkline.routers.pcep.capabilities import Capabilities, capabilities_in, our_capabilities
from trunkline.routers.pcep.codec.messages import (
    VERSION_1,
    Kind,
    Message,
    all_of,
    encode,
    first_of,
    take_message,
)
from trunkline.routers.pcep.codec.objects import Close, Error, Open
from trunkline.routers.pcep.codec.tlvs import Malformed, SetupType
from trunkline.routers.pcep.faults import Code, Fault, error_text

OPENING_WAIT_S = 60
"""Both OpenWait and KeepWait."""
MAX_UNSENT_BYTES = 2**20
MAX_UNKNOWN_PER_MINUTE = 5
MAX_FAULTS_PER_MINUTE = 100
_DEAD_KEEPALIVES = 4


class Reason(IntEnum):
    """Of a Close."""

    UNEXPLAINED = 1
    DEAD_TIMER = 2
    MALFORMED = 3
    UNKNOWN_MESSAGES = 5


Handlers = dict[int, Callable[[Message], None]]
"""By the kind of message. They may raise Fault and Malformed."""


class Session:
    def __init__(self, now: float, session_id: int, keepalive_s: int, needed: SetupType) -> None:
        self.handlers: Handlers = {}
        self.unsent = bytearray()
        self.ended: str | None = None
        """Why. What is unsent should still go out."""
        self.capabilities = Capabilities()
        self._needed, self._unread = needed, bytearray()
        self._now = self._sent_at = self._heard_at = self._waiting_since = now
        dead_s = _DEAD_KEEPALIVES * keepalive_s
        self._ours = Open(VERSION_1, keepalive_s, dead_s, session_id % 256, tlvs=our_capabilities())
        self._theirs: Open | None = None
        self._acknowledged = self._proposed = self._adjusted = False
        self._unknown = deque[float](maxlen=MAX_UNKNOWN_PER_MINUTE)
        self._faults = deque[float](maxlen=MAX_FAULTS_PER_MINUTE)
        self.send(Message(Kind.OPEN, (self._ours,)))

    @property
    def up(self) -> bool:
        return self._acknowledged and self._theirs is not None and not self.ended

    def receive(self, data: bytes, now: float) -> None:
        self._now = now
        self._unread += data
        while not self.ended:
            try:
                if (message := take_message(self._unread)) is None:
                    return
                self._heard_at = now
                self._handle(message)
            except Fault as fault:
                self.object_to(fault)
            except Malformed as error:
                text = f"sent a malformed message: {error}"
                if self.up:
                    self.close(Reason.MALFORMED, f"the router {text}")
                else:
                    self.object_to(Fault(Code.INVALID_OPEN, text, fatal=True))

    def tick(self, now: float) -> None:
        self._now, theirs = now, self._theirs
        if theirs and self.up:
            # A router that sends no keepalives has no dead timer.
            if theirs.keepalive_s and 0 < theirs.dead_s <= now - self._heard_at:
                self.close(Reason.DEAD_TIMER, f"the router was silent for {theirs.dead_s} s")
        elif now - self._waiting_since >= OPENING_WAIT_S:
            code = Code.NO_KEEPALIVE if theirs else Code.NO_OPEN
            self.object_to(Fault(code, f"did not open it within {OPENING_WAIT_S} s", fatal=True))
        if theirs and 0 < self._ours.keepalive_s <= now - self._sent_at:
            self.send(Message(Kind.KEEPALIVE))

    def send(self, message: Message) -> None:
        if self.ended:
            return
        self.unsent += encode(message)
        self._sent_at = self._now
        if len(self.unsent) > MAX_UNSENT_BYTES:
            self.unsent.clear()
            self.end("the router has stopped reading")

    def object_to(self, fault: Fault) -> None:
        self.send(fault.message)
        if fault.fatal:
            self.close(Reason.UNEXPLAINED, f"the router {fault}")
        elif self._too_often(self._faults):
            self.close(Reason.UNEXPLAINED, f"the router made too many errors; at last it {fault}")

    def close(self, reason: Reason, why: str) -> None:
        if self.up:
            self.send(Message(Kind.CLOSE, (Close(reason),)))
        self.end(why)

    def end(self, why: str) -> None:
        self.ended = self.ended or why

    def _handle(self, message: Message) -> None:
        if message.kind == Kind.CLOSE:
            close = first_of(Close, message.objects)
            self.end(f"the router closed it with reason {close.reason if close else 'none'}")
        elif not self.up:
            self._open(message)
            self._waiting_since = self._now if message.kind == Kind.OPEN else self._waiting_since
        elif handler := self.handlers.get(message.kind):
            handler(message)
        elif message.kind != Kind.KEEPALIVE:
            self.send(Fault(Code.CAPABILITY_NOT_SUPPORTED, "").message)
            if self._too_often(self._unknown):
                self.close(Reason.UNKNOWN_MESSAGES, "the router sent too many unknown messages")

    def _open(self, message: Message) -> None:
        opens = all_of(Open, message.objects)
        if message.kind == Kind.OPEN and len(opens) == 1 and not self._theirs:
            self._consider(opens[0])
        elif message.kind == Kind.KEEPALIVE and (self._theirs or self._proposed):
            self._acknowledged = True
        elif message.kind == Kind.ERROR and (error := first_of(Error, message.objects)):
            if (error.type, error.value) == Code.NEGOTIABLE_OPEN.value and opens:
                self._adjust(opens[0])
            else:
                self.end(f"the router refused it with {error_text(error)}")
        else:
            raise Fault(Code.INVALID_OPEN, "did not start with one Open", fatal=True)

    def _consider(self, theirs: Open) -> None:
        if theirs.version_and_flags >> 5 != 1:
            raise Fault(Code.UNACCEPTABLE_OPEN, "speaks another version of PCEP", fatal=True)
        self.capabilities = capabilities_in(theirs, self._needed)
        if _workable(theirs):
            self._theirs = theirs
            self.send(Message(Kind.KEEPALIVE))
            return
        text = "has a dead timer that is no longer than its keepalive"
        if self._proposed:
            raise Fault(Code.STILL_UNACCEPTABLE_OPEN, text, fatal=True)
        self._proposed, keepalive_s = True, min(theirs.keepalive_s, 255 // _DEAD_KEEPALIVES)
        timers = Open(VERSION_1, keepalive_s, _DEAD_KEEPALIVES * keepalive_s, theirs.session_id)
        self.object_to(Fault(Code.NEGOTIABLE_OPEN, text, about=timers))

    def _adjust(self, proposal: Open) -> None:
        if self._adjusted or not _workable(proposal):
            raise Fault(Code.UNACCEPTABLE_PROPOSAL, "proposed unusable timers", fatal=True)
        self._adjusted, self._waiting_since = True, self._now
        self._ours = replace(self._ours, keepalive_s=proposal.keepalive_s, dead_s=proposal.dead_s)
        self.send(Message(Kind.OPEN, (self._ours,)))

    def _too_often(self, times: deque[float]) -> bool:
        times.append(self._now)
        return len(times) == times.maxlen and self._now - times[0] < 60


def _workable(timers: Open) -> bool:
    return not 0 < timers.dead_s <= timers.keepalive_s
