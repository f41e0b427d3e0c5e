"""Runs uvicorn in a thread of the daemon."""

import fcntl
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path

import uvicorn

from trunkline.errors import InputError
from trunkline.formats.atomic import write_atomically
from trunkline.service.api.app import make_app
from trunkline.service.api.backend import Backend
from trunkline.service.api.listener import Connection, listen, tls_context, url_of
from trunkline.service.controller import Controller
from trunkline.service.logs import Logger

_GRACE_S, _LONGEST_STOP_S = 1, 3
# With no trusted types, the browser refuses to turn any string into markup or code.
_CONTENT_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS = [
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "private, no-cache"),
    ("Content-Security-Policy", _CONTENT_POLICY),
    ("Referrer-Policy", "no-referrer"),
]


@contextmanager
def running(controller: Controller, metrics: Callable[[], bytes], log: Logger) -> Iterator[str]:
    settings, folder = controller.config.api, controller.config.state_directory
    tls = tls_context(settings.certificate, settings.key) if settings.certificate else None
    with ExitStack() as stack:
        listener = stack.enter_context(listen(settings.host, settings.port))
        if not tls and not ip_address(listener.getsockname()[0]).is_loopback:
            log.warning(
                f"The API listens on {settings.host} without TLS, so tokens travel in clear."
            )
        backend = Backend(controller, metrics)
        try:
            backend.keyring.follow_first_file(folder)
        except InputError as error:
            log.error(f"There is no admin token until the next start: {error}")
        config = uvicorn.Config(
            make_app(backend, log),
            loop="asyncio",
            http=Connection,
            ws="none",
            lifespan="off",
            workers=1,
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            headers=_HEADERS,
            timeout_graceful_shutdown=_GRACE_S,
        )
        config.load()
        config.ssl = tls
        server = uvicorn.Server(config)
        stack.enter_context(_passing_on_errors(server, log))
        # The socket listens already, so early clients wait in its queue.
        thread = threading.Thread(target=server.run, args=([listener],), name="api", daemon=True)
        with _announcing(url := url_of(listener, tls=bool(tls)), folder / "api.url", log):
            thread.start()
            stack.callback(thread.join, _LONGEST_STOP_S)
            stack.callback(setattr, server, "should_exit", True)
            yield url


@contextmanager
def _announcing(url: str, path: Path, log: Logger) -> Iterator[None]:
    """The file stays locked, so that clients can tell it from one that a killed daemon left."""
    with suppress(OSError):  # On a full disk, what a killed daemon left makes room for the new one.
        path.unlink()
    with ExitStack() as stack:
        try:
            write_atomically(path, [f"{url}\n".encode()])
            fcntl.flock(stack.enter_context(path.open("r+b")), fcntl.LOCK_EX)
        except (InputError, OSError) as error:
            log.warning(f"Client commands need -c and --url {url}, since {error}")
        try:
            yield
        finally:
            with suppress(OSError):
                path.unlink()


@contextmanager
def _passing_on_errors(server: uvicorn.Server, log: Logger) -> Iterator[None]:
    """The libraries' warnings are about clients' mistakes, with which anyone could fill the log."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if not server.should_exit:
                log.error(f"HTTP server: {record.getMessage().strip()}", exc_info=record.exc_info)

    handler, loggers = Handler(logging.ERROR), list(map(logging.getLogger, ("uvicorn", "asyncio")))
    for logger in loggers:
        logger.addHandler(handler)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeHandler(handler)
