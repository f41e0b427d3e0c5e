"""Reads one router's counters, and hands their rates to monitoring."""

import math
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, TypeVar

import numpy as np

from trunkline.model.wording import counted
from trunkline.monitoring.health import health_of
from trunkline.monitoring.monitor import Monitor
from trunkline.monitoring.readings import Kind, Readings, Source
from trunkline.routers.driver import Counters, DeviceError

_Key = TypeVar("_Key", bound=Hashable)
_Names = TypeVar("_Names", bound=Sequence[str])

_SHORTEST_REST_S = 0.05
_MBIT_PER_BYTE = 8e-6
_SPAN_PER_DOUBT = 5
_TOO_SLOW = "it answers too slowly to give rates within stale_after"


class _Sample(NamedTuple):
    counters: Counters
    began_s: float
    ended_s: float

    @property
    def uptime_s(self) -> float:
        return (self.began_s + self.ended_s) / 2

    @property
    def margin_s(self) -> float:
        """The counters are from any moment of the reading. A span this long makes that small."""
        return _SPAN_PER_DOUBT * (self.ended_s - self.began_s) / 2


class Meter:
    """`read` gives None while there is nothing to count."""

    def __init__(
        self,
        node: str,
        read: Callable[[], Counters | None],
        monitor: Callable[[], Monitor],
        clock: Callable[[], datetime],
        uptime: Callable[[], float] = time.monotonic,
    ) -> None:
        self._source, self._read, self._monitor = f"{Source.ROUTER}:{node}", read, monitor
        self._clock, self._uptime = clock, uptime
        self._last: _Sample | None = None
        self._links_up: Mapping[str, bool] = {}
        self._lsp_mbps: tuple[float, Mapping[str, float]] = 0.0, {}
        self._news, self._lock, self._is_closed = threading.Event(), threading.Lock(), False

    def start(self) -> None:
        threading.Thread(target=self._run, name="counters", daemon=True).start()

    def close(self) -> None:
        """It waits for no router, and nothing is recorded afterwards."""
        with self._lock:
            self._is_closed = True
            self._monitor().forget(self._source)
        self.wake()

    def wake(self) -> None:
        """Has the links' status read now, so that a cut does not wait for the interval."""
        self._news.set()

    def lsp_mbps(self, name: str) -> float | None:
        """None unless it is fresh."""
        until_s, rates = self._lsp_mbps
        return rates.get(name) if self._uptime() <= until_s else None

    def poll(self, *, only_status: bool = False) -> None:
        began_s, counters, problem = self._uptime(), None, None
        try:
            counters = self._read()
        except DeviceError as error:
            problem = str(error).rstrip(".")
        except Exception as error:  # An answer that nobody foresaw must not end the polling.
            problem = f"failed with {type(error).__name__}"
        ended_s = self._uptime()
        with self._lock:
            monitor, now = self._monitor(), self._clock()
            if self._is_closed:
                return
            if counters is None:
                if problem:
                    monitor.report(health_of(self._source, now, False, [problem]))
            elif not only_status or self._last is None:
                self._take(_Sample(counters, began_s, ended_s), monitor, now)
            elif counters.links_up != self._links_up:
                monitor.record([self._status(counters, now)], now)

    def _run(self) -> None:
        polled_s = -math.inf
        while not self._is_closed:
            self._news.clear()
            interval_s = self._monitor().settings.interval.total_seconds()
            if is_due := self._uptime() >= polled_s + interval_s:
                polled_s = self._uptime()
            self.poll(only_status=not is_due)
            time.sleep(_SHORTEST_REST_S)
            self._news.wait(polled_s + interval_s - self._uptime())

    def _take(self, sample: _Sample, monitor: Monitor, now: datetime) -> None:
        last, self._last, new = self._last, sample, sample.counters
        batches, lifetime_s = [self._status(new, now)], monitor.settings.lifetime.total_seconds()
        seconds = sample.uptime_s - last.uptime_s if last else 0.0
        if last and 0 < seconds <= lifetime_s and not _has_restarted(last.counters, new):
            if seconds < last.margin_s + sample.margin_s:
                self._last = min(last, sample, key=lambda one: one.uptime_s + one.margin_s)
            else:
                old = last.counters
                batches += _traffic(old, new, seconds, now.timestamp())
                self._lsp_mbps = sample.uptime_s + lifetime_s, _rates(old.lsps, new.lsps, seconds)
        receipt = monitor.record(batches, now)
        taken = counted(receipt.accepted + receipt.late, "reading")
        slow = [_TOO_SLOW] if 2 * sample.margin_s > lifetime_s else []
        monitor.report(health_of(self._source, now, True, [*slow, *receipt.ignored], taken))

    def _status(self, counters: Counters, now: datetime) -> Readings:
        self._links_up = counters.links_up
        values = {(link,): float(is_up) for link, is_up in counters.links_up.items()}
        return _readings(Kind.STATUS, values, now.timestamp(), now.timestamp())


def _has_restarted(old: Counters, new: Counters) -> bool:
    """Then a counter that is higher than before has missed some traffic too."""
    return any(count < old.links.get(link, 0) for link, count in new.links.items())


def _traffic(old: Counters, new: Counters, seconds: float, end: float) -> list[Readings]:
    links = {(link,): mbps for link, mbps in _rates(old.links, new.links, seconds).items()}
    tunnels = _rates(old.tunnels, new.tunnels, seconds)
    trunks = {one[:3]: mbps for one, mbps in tunnels.items() if not one.name}
    return [
        _readings(Kind.LINKS, links, end - seconds, end),
        _readings(Kind.CLASSES, _rates(old.classes, new.classes, seconds), end - seconds, end),
        _readings(Kind.TRUNKS, trunks, end - seconds, end),
    ]


def _rates(old: Mapping[_Key, int], new: Mapping[_Key, int], seconds: float) -> dict[_Key, float]:
    return {
        key: (count - old[key]) * _MBIT_PER_BYTE / seconds
        for key, count in new.items()
        if key in old and count >= old[key]
    }


def _readings(kind: Kind, values: Mapping[_Names, float], start: float, end: float) -> Readings:
    columns = list(zip(*values, strict=True))
    return Readings(Source.ROUTER, kind, columns, np.array(list(values.values())), start, end)
