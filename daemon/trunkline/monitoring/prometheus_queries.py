"""Instant queries. http.client follows no redirect and asks no proxy, so the token stays put."""

import http.client
import socket
import threading
import time
from contextlib import closing, suppress
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

import orjson

from trunkline.errors import InputError
from trunkline.formats.certificates import trusting
from trunkline.formats.secret_files import read_secret
from trunkline.model.units import quoted
from trunkline.monitoring.health import SourceError
from trunkline.monitoring.settings import Prometheus

MAX_ANSWER_BYTES = 64 * 2**20


class Unreachable(SourceError):
    """Further queries would fare no better."""


class Series(NamedTuple):
    labels: dict[str, str]
    time: float
    value: float


class PrometheusClient:
    def __init__(self, settings: Prometheus) -> None:
        """Raises InputError for a bad token file or CA file."""
        self._settings, self._url = settings, urlsplit(settings.url)
        self._timeout_s = settings.timeout.total_seconds()
        self._headers()
        self._trust = trusting(settings.ca_file)

    def query(self, query: str, **options: str) -> list[Series]:
        form = urlencode({"query": query, "timeout": f"{self._timeout_s:g}", **options})
        try:
            status, body = self._post(form)
        except TimeoutError:
            raise Unreachable(f"no answer within {self._timeout_s:g} s") from None
        except (InputError, OSError) as error:
            raise Unreachable(f"cannot ask the server: {error}") from None
        except (http.client.HTTPException, ValueError):
            raise Unreachable("the answer is not HTTP, or is cut short") from None
        if 300 <= status < 400:
            raise Unreachable("the server redirects; set url to the final address")
        if status in (401, 403):
            raise Unreachable(f"the server refuses access ({status}); check token_file")
        return _series(status, body)

    def _headers(self) -> dict[str, str]:
        """Reads the token anew, so that it can be rotated."""
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        if file := self._settings.token_file:
            token = read_secret(file)
            if not (token.isascii() and token.isprintable()):
                raise InputError("a token is printable ASCII; check the file", str(file), 1)
            headers["Authorization"] = f"Bearer {token}"
        return headers

    def _post(self, form: str) -> tuple[int, bytes]:
        host, timeout_s, began = self._url.netloc, self._timeout_s, time.monotonic()
        connection = http.client.HTTPConnection(host, timeout=timeout_s)
        if self._url.scheme == "https":
            connection = http.client.HTTPSConnection(host, timeout=timeout_s, context=self._trust)
        with closing(connection):
            connection.connect()
            # A socket's timeout starts again with each byte, so a trickle needs a deadline.
            watch = threading.Timer(timeout_s, _hang_up, [connection.sock])
            watch.daemon = True
            watch.start()
            try:
                connection.request("POST", f"{self._url.path}/api/v1/query", form, self._headers())
                with connection.getresponse() as answer:
                    return answer.status, answer.read(MAX_ANSWER_BYTES + 1)
            finally:
                watch.cancel()
                if time.monotonic() - began >= timeout_s:
                    raise TimeoutError


def _hang_up(channel: socket.socket) -> None:
    with suppress(OSError):
        channel.shutdown(socket.SHUT_RDWR)


def _series(status: int, body: bytes) -> list[Series]:
    if len(body) > MAX_ANSWER_BYTES:
        raise SourceError(f"the answer exceeds {MAX_ANSWER_BYTES // 2**20} MiB; use `sum by`")
    try:
        answer = orjson.loads(body)
        if answer["status"] != "success":
            raise SourceError(f"the server says {str(answer['error'])[:200]!r}")
        if (shape := answer["data"]["resultType"]) != "vector":
            raise SourceError(f"the result is a {quoted(str(shape))}, and not an instant vector")
        return [
            Series(
                {label: str(text) for label, text in one["metric"].items()},
                float(one["value"][0]),
                float(one["value"][1]),
            )
            for one in answer["data"]["result"]
        ]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise SourceError(f"the answer ({status}) is not a result of numbers; check url") from None
