"""Keeps the API served with the certificate that is on the disk."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack

from trunkline.service.api import serving
from trunkline.service.controller import Controller
from trunkline.service.logs import Logger


class Front:
    def __init__(self, controller: Controller, metrics: Callable[[], bytes], log: Logger) -> None:
        self._controller, self._metrics, self._log = controller, metrics, log
        self._server = ExitStack()
        self._served_with: bytes | None = None

    def refresh(self) -> None:
        """Starts the API, or starts it again if the certificate is new. Raises InputError."""
        certificate = self._controller.config.api.certificate
        digest = hashlib.sha256(certificate.read_bytes()).digest() if certificate else b""
        if digest != self._served_with:
            self.close()
            url = self._server.enter_context(serving(self._controller, self._metrics, self._log))
            self._served_with = digest
            self._log.info(f"The API listens on {url}.", url=url)

    def close(self) -> None:
        self._served_with = None
        self._server.close()
