"""Polls each router in a task of its own, so that none waits for another."""

import asyncio
import threading
import time
from collections.abc import Callable
from datetime import datetime

from trunkline.model.wording import counted, printable
from trunkline.monitoring.health import Health, SourceError, State, health_of
from trunkline.monitoring.hub import Hub
from trunkline.monitoring.settings import Snmp
from trunkline.monitoring.snmp.router import Router
from trunkline.monitoring.snmp.session import Credentials, Engine, Session

_STOP_CHECK_S = 0.1
# All at once would overflow the buffer of the socket that routers share.
_STAGGER_S = 0.02


class SnmpPoller:
    def __init__(
        self, settings: Snmp, interval_s: float, hub: Hub, clock: Callable[[], datetime]
    ) -> None:
        """Raises InputError for a bad secret file."""
        self._interval_s, self._hub, self._clock = interval_s, hub, clock
        self._routers = {node: settings.router(node) for node in settings.routers}
        self.credentials = {node: Credentials.read(one) for node, one in self._routers.items()}
        for name in map(_source_name, self._routers):
            hub.report(Health(name, State.WAITING, f"{name}: not asked yet.", clock()))

    def run(self, stop: threading.Event) -> None:
        asyncio.run(self._poll_all(stop))

    async def _poll_all(self, stop: threading.Event) -> None:
        engines = {one: Engine(one) for one in set(self.credentials.values())}
        tasks = []
        for place, (node, settings) in enumerate(self._routers.items()):
            session = Session(engines[self.credentials[node]], settings)
            router = Router(node, settings, session, self._hub.snapshot.lifetime_s, self._clock)
            delay_s = place * _STAGGER_S % self._interval_s
            tasks.append(asyncio.create_task(self._keep_polling(router, delay_s)))
        while not stop.is_set():
            await asyncio.sleep(_STOP_CHECK_S)
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        for engine in engines.values():
            engine.close()

    async def _keep_polling(self, router: Router, delay_s: float) -> None:
        await asyncio.sleep(delay_s)
        while True:
            due = time.monotonic() + self._interval_s
            self._hub.report(await self._poll(router))
            await asyncio.sleep(due - time.monotonic())

    async def _poll(self, router: Router) -> Health:
        name = _source_name(router.node)
        try:
            poll = await router.poll(self._hub.snapshot.catalog.network)
        except SourceError as error:
            return health_of(name, self._clock(), False, [error])
        except Exception as error:  # An answer that nobody foresaw must not end the polling.
            return health_of(name, self._clock(), False, [f"failed with {type(error).__name__}"])
        now = self._clock()
        problems = [*poll.problems, *self._hub.record(poll.readings, now).ignored]
        return health_of(name, now, poll.link_count > 0, problems, counted(poll.link_count, "link"))


def _source_name(node: str) -> str:
    return f"snmp:{printable(node)}"
