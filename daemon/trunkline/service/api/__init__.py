"""The HTTP API. docs/api.md describes it."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from trunkline.service.controller import Controller
    from trunkline.service.logs import Logger


def serving(
    controller: "Controller", metrics: Callable[[], bytes], log: "Logger"
) -> AbstractContextManager[str]:
    """Serves from a thread, and yields the base URL. Raises InputError if it cannot listen."""
    # Only now, since worker processes import this package for their tasks and need no FastAPI.
    from trunkline.service.api.server import running

    return running(controller, metrics, log)
