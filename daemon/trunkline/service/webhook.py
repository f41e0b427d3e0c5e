"""Posts alarms, their clearing, alerts, plans that wait and lightpaths to a URL, from a thread."""

import http.client
import json
import socket
import threading
import uuid
from collections import deque
from collections.abc import Sequence
from contextlib import closing, suppress
from datetime import datetime
from urllib.parse import urlsplit

from trunkline import __version__
from trunkline.errors import InputError
from trunkline.formats.certificates import trusting
from trunkline.formats.settings import checked_url
from trunkline.formats.text import read_text
from trunkline.service.config import WebhookSettings
from trunkline.service.logs import Logger
from trunkline.service.store.decisions import Decision, Kind

FORMAT = 1
WAITING_ALERTS = 100

_HEADINGS: dict[str, str] = {
    Kind.ALARM: "alarm",
    Kind.CLEARED: "all clear",
    Kind.WAITING: "notice",
    Kind.ALERT: "alert",
    Kind.LIGHTPATH: "optical layer",
}
_TIMEOUT_S, _LAST_WORDS_S = 10.0, 1.0
_PAUSES_S = (1, 5, 15, 60, 120)
_WORTH_REPEATING = (408, 429, *range(500, 600))
_MAX_URL_BYTES, _LONGEST_MESSAGE = 4096, 2000
# Chat tools would take these for links and mentions.
_AS_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", "@": "@\N{ZERO WIDTH SPACE}"})


class Webhook:
    """`settings` may be replaced at any time. With None, nothing is posted."""

    def __init__(
        self,
        settings: WebhookSettings | None,
        log: Logger,
        timeout_s: float = _TIMEOUT_S,
        pauses_s: Sequence[float] = _PAUSES_S,
    ) -> None:
        self.settings, self.lost = settings, 0
        self._log, self._timeout_s, self._pauses_s = log, timeout_s, pauses_s
        self._waiting: deque[bytes] = deque(maxlen=WAITING_ALERTS)
        self._changed, self._closing = threading.Condition(), threading.Event()
        self._announced_plan: int | None = None
        self._thread = threading.Thread(target=self._deliver_all, daemon=True)
        self._thread.start()

    def hear(self, time: datetime, decision: Decision) -> None:
        if self.settings is None or decision.kind not in _HEADINGS:
            return
        with self._changed:
            if decision.kind == Kind.WAITING:
                if decision.plan == self._announced_plan:  # Each later run says it again.
                    return
                self._announced_plan = decision.plan
            self.lost += len(self._waiting) == WAITING_ALERTS
            self._waiting.append(_alert(time, decision))
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closing.set()
            self._changed.notify()
        self._thread.join(_LAST_WORDS_S)

    def _deliver_all(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closing.is_set())
                if not self._waiting:
                    return
                alert = self._waiting.popleft()
            if fault := self._deliver(alert):
                with self._changed:
                    self.lost += 1
                self._log.error(f"An alert did not reach the webhook: {fault}")

    def _deliver(self, alert: bytes) -> str | None:
        """Returns why it was given up, in words that hold nothing of the URL."""
        pauses_s = iter(self._pauses_s)
        while settings := self.settings:
            try:
                status = _post(settings, alert, self._timeout_s)
            except (InputError, OSError) as error:
                fault = str(error)
            except http.client.HTTPException:  # Its text can quote the answer, and so the path.
                fault = "the answer is not HTTP"
            else:
                if 200 <= status < 300:
                    break
                fault = f"the receiver answered {status}"
                if status not in _WORTH_REPEATING:
                    return fault
            if (pause_s := next(pauses_s, None)) is None or self._closing.is_set():
                return fault
            self._log.warning(f"The webhook is tried again in {pause_s:g} s: {fault}")
            self._closing.wait(pause_s)
        return None


def url_of(settings: WebhookSettings) -> str:
    """Reads the file anew, so that it can be rotated. Raises InputError."""
    file = settings.url_file
    try:
        return checked_url(read_text(file, max_bytes=_MAX_URL_BYTES) if file else settings.url)
    except ValueError as error:
        raise InputError(str(error), str(file), 1) from None


def _alert(time: datetime, decision: Decision) -> bytes:
    host, message = socket.gethostname(), decision.text[:_LONGEST_MESSAGE]
    fields = {
        "format": FORMAT,
        "id": str(uuid.uuid4()),
        "time": time.strftime("%Y-%m-%dT%H:%M:%SZ"),
        "host": host,
        "kind": decision.kind,
        "about": decision.trigger if decision.kind in (Kind.ALARM, Kind.CLEARED) else None,
        "rule": decision.rule,
        "plan": decision.plan,
        "message": message,
        "text": f"Trunkline on {host}, {_HEADINGS[decision.kind]}: {message}".translate(_AS_TEXT),
    }
    more = {"lightpath": decision.lightpath} if decision.lightpath else {}
    return json.dumps(fields | more).encode()


def _post(settings: WebhookSettings, alert: bytes, timeout_s: float) -> int:
    """http.client follows no redirect and asks no proxy, so only the named host sees the URL."""
    url = urlsplit(url_of(settings))
    connection = (
        http.client.HTTPSConnection(
            url.netloc, timeout=timeout_s, context=trusting(settings.ca_file)
        )
        if url.scheme == "https"
        else http.client.HTTPConnection(url.netloc, timeout=timeout_s)
    )

    def hang_up() -> None:  # The socket's timeout starts again with each byte.
        with suppress(OSError):
            if channel := connection.sock:
                channel.shutdown(socket.SHUT_RDWR)

    deadline = threading.Timer(timeout_s, hang_up)
    deadline.daemon = True
    target = (url.path or "/") + (f"?{url.query}" if url.query else "")
    headers = {"Content-Type": "application/json", "User-Agent": f"trunkline/{__version__}"}
    with closing(connection):
        connection.connect()
        deadline.start()
        try:
            connection.request("POST", target, alert, headers)
            with connection.getresponse() as answer:
                return answer.status
        finally:
            deadline.cancel()
