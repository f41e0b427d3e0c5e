"""Requests and answers on an open connection, each within a deadline."""

import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event
from typing import NamedTuple

from ldap3.core.results import RESULT_CODES

from trunkline.model.wording import printable
from trunkline.repository.ldap import ber
from trunkline.repository.store import Unavailable

STOP_CHECK_S = 0.1
ENTRY, REFERENCE, INTERMEDIATE = 0x64, 0x73, 0x79
_UNBIND = 0x42
_MAX_MESSAGE_BYTES = 64 * 2**20


class Message(NamedTuple):
    tag: int
    body: bytes
    controls: bytes

    def control(self, oid: str) -> list[tuple[int, bytes]]:
        """The fields of a control's value, or none if it is absent."""
        for _, control in ber.split(self.controls):
            fields = ber.split(control)
            if fields[0][1] == oid.encode():
                return ber.split(ber.split(fields[-1][1])[0][1])
        return []


class Refused(Unavailable):
    """The server answered, with a result other than success."""

    def __init__(self, code: int, detail: str, advice: str) -> None:
        name = RESULT_CODES.get(code, f"result {code}")
        cause = f"{name}: {printable(detail[:200])}" if detail else name
        super().__init__(f"the server answers {cause}; {advice}")
        self.code = code


_SCHEMA_ADVICE = "load pcls.schema and trunkline.schema into the server"
_RIGHTS_ADVICE = "set TRUNKLINE_LDAP_BIND_DN to an account that has the right"
_LIMIT_ADVICE = "the rules were not all read, so give this account size.prtotal=unlimited"
_ADVICE = {
    3: "the rules were not all read, so raise this account's time limit",
    4: _LIMIT_ADVICE,
    8: _RIGHTS_ADVICE,
    10: "referrals are not followed, so name that server in the URL",
    11: _LIMIT_ADVICE,
    17: _SCHEMA_ADVICE,
    21: _SCHEMA_ADVICE,
    34: "check the base DN",
    50: _RIGHTS_ADVICE,
    53: "check that it holds the base DN and is not a read-only replica",
    80: "see its log, and check that its database has room (maxsize)",
}


def check_result(message: Message) -> list[tuple[int, bytes]]:
    """The fields after the LDAPResult. Raises Refused."""
    (_, result), _, (_, detail), *rest = ber.split(message.body)
    if code := int.from_bytes(result):
        raise Refused(code, detail.decode(errors="replace"), _ADVICE.get(code, "see its log"))
    return rest


def no_answer(seconds: float) -> Unavailable:
    return Unavailable(
        f"no answer within {seconds:g} s; check the server, or raise TRUNKLINE_LDAP_TIMEOUT"
    )


@contextmanager
def decoding() -> Iterator[None]:
    try:
        yield
    except (ValueError, IndexError):
        raise Unavailable("the answer is not valid LDAP; check the URL and the server") from None


class Link:
    """One request at a time, beside at most one subscription. Every method raises Unavailable."""

    def __init__(self, channel: socket.socket, timeout_s: float, stop: Event) -> None:
        self.timeout_s = timeout_s
        self._channel = channel
        self._stop = stop
        self._buffer = bytearray()
        self._last_id = 0
        self._subscription = -1
        self._news: list[Message] = []

    def close(self) -> None:
        with self._channel, suppress(Unavailable):
            self._send(ber.element(_UNBIND), (), STOP_CHECK_S)

    def request(
        self, operation: bytes, *controls: bytes, extra_s: float = 0
    ) -> tuple[list[Message], Message]:
        """What came before the result, and the result."""
        allowed = self.timeout_s + extra_s
        deadline = time.monotonic() + allowed
        sent = self._send(operation, controls, self.timeout_s)
        messages: list[Message] = []
        while received := self._receive(deadline):
            number, message = received
            if number == self._subscription:
                self._news.append(message)
            elif number == sent:
                if message.tag not in (ENTRY, REFERENCE, INTERMEDIATE):
                    return messages, message
                messages.append(message)
        raise no_answer(round(allowed, 1))

    def subscribe(self, operation: bytes, control: bytes) -> None:
        self._subscription = self._send(operation, (control,), self.timeout_s)

    def news(self, wait_s: float) -> list[Message]:
        """What the subscription has sent. Waits only while there is nothing."""
        deadline = time.monotonic() + wait_s
        while not self._news and (received := self._receive(deadline)):
            if received[0] == self._subscription:
                self._news.append(received[1])
        news, self._news = self._news, []
        return news

    def _send(self, operation: bytes, controls: tuple[bytes, ...], timeout_s: float) -> int:
        self._last_id = self._last_id % (2**31 - 1) + 1
        attached = ber.element(0xA0, *controls) if controls else b""
        try:
            self._channel.settimeout(timeout_s)
            self._channel.sendall(ber.sequence(ber.integer(self._last_id), operation, attached))
        except OSError as error:
            raise _lost(error) from None
        return self._last_id

    def _receive(self, deadline: float) -> tuple[int, Message] | None:
        buffer = self._buffer
        while True:
            if len(buffer) >= 2:
                start, end = ber.span(buffer, 0)
                if buffer[0] != ber.SEQUENCE or end > _MAX_MESSAGE_BYTES:
                    raise Unavailable("the answer is too large or not LDAP; check the server")
                if end <= len(buffer):
                    break
            left = deadline - time.monotonic()
            if left <= 0 or self._stop.is_set():
                return None
            self._fill(min(left, STOP_CHECK_S))
        try:
            (_, number), (tag, body), *controls = ber.split(bytes(buffer[start:end]))
        except (ValueError, IndexError):
            raise Unavailable("the answer is not LDAP; check the URL and the server") from None
        del buffer[:end]
        return int.from_bytes(number), Message(tag, body, controls[0][1] if controls else b"")

    def _fill(self, wait_s: float) -> None:
        try:
            self._channel.settimeout(wait_s)
            data = self._channel.recv(2**16)
        except TimeoutError:
            return
        except OSError as error:
            raise _lost(error) from None
        if not data:
            raise Unavailable("the server closed the connection; check that it is running")
        self._buffer += data


def _lost(error: OSError) -> Unavailable:
    return Unavailable(f"the connection was lost ({error.strerror or error}); check the server")
