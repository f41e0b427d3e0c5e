"""What routes work with, and how they ask for it."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, Request

from trunkline.service.api.keyring import Keyring
from trunkline.service.api.lanes import Lane
from trunkline.service.controller import Controller
from trunkline.service.runs import LONGEST_RUN_S


class Backend:
    def __init__(self, controller: Controller, metrics: Callable[[], bytes]) -> None:
        self.controller, self.metrics = controller, metrics
        self.database = controller.journal.database
        self.keyring = Keyring(controller.journal)
        self.comparisons = Lane("comparison", queue=8)
        self.checks = Lane("check", queue=4)
        self.uploads = Lane("change of the demands", queue=4)
        self.pushes = Lane("large push", queue=4)
        self.forecasts = Lane("forecast", queue=2)
        self.bookings = Lane("booking", queue=256)
        self.requests = Lane("on-demand request", queue=256)
        self.layouts = Lane("layout", queue=16)
        self.explanations = Lane("explanation", queue=8)
        self.policy_changes = Lane("change of the policy", queue=4)
        self.sweeps = Lane("failure sweep", queue=8, limit_s=LONGEST_RUN_S)
        self.what_ifs = Lane("what-if", queue=0, limit_s=LONGEST_RUN_S)


# These are async because FastAPI would hand a plain function to a thread.
async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


async def _user(request: Request) -> str:
    return str(request.user)


Daemon = Annotated[Backend, Depends(_backend)]
User = Annotated[str, Depends(_user)]
"""The name of the request's token."""
