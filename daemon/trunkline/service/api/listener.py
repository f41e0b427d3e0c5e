"""The listening socket, its TLS, and what a connection may hold on to."""

import asyncio
import socket
import ssl
from ipaddress import ip_address
from pathlib import Path
from typing import NoReturn

from uvicorn.protocols.http.h11_impl import H11Protocol

from trunkline.errors import InputError

_MOST_CONNECTIONS = 256
_LONGEST_IDLE_S = 10


def listen(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, *_, address = min(found, key=lambda one: one[0] != socket.AF_INET)
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", error)).partition(" (while")[0]
        advice = "choose another address with --listen or in trunkline.toml"
        raise InputError(f"cannot listen on {_address(host, port)}: {reason}; {advice}") from None
    # Connections inherit it. Without it, each answer on a kept connection waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket, *, tls: bool) -> str:
    """Where a client on this machine finds it."""
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"
    return f"{'https' if tls else 'http'}://{_address(host, port)}"


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def tls_context(certificate: Path, key: Path | None) -> ssl.SSLContext:
    def refuse_passphrase() -> NoReturn:
        raise InputError("has a passphrase; give a key without one", str(key or certificate))

    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        for path in filter(None, (certificate, key)):
            path.open("rb").close()  # OpenSSL would not say which file it cannot read.
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except ssl.SSLError as error:
        message = f"cannot be used with the key in {key or certificate}"
        reason = f" ({error.reason.replace('_', ' ').lower()})" if error.reason else ""
        advice = "give a certificate and its own key, in PEM format"
        raise InputError(f"{message}{reason}; {advice}", str(certificate)) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(error.filename)) from None
    return context


class Connection(H11Protocol):
    """uvicorn waits for ever for a request's headers, and the daemon needs its file descriptors."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._watch = self.loop.call_later(_LONGEST_IDLE_S, self._end_if_idle, None)
        if len(self.connections) > _MOST_CONNECTIONS:
            transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._watch.cancel()
        super().connection_lost(exc)

    def _end_if_idle(self, earlier_request: object) -> None:
        request = self.cycle
        if request is earlier_request and (request is None or request.response_complete):
            self.transport.close()
        else:
            self._watch = self.loop.call_later(_LONGEST_IDLE_S, self._end_if_idle, request)
