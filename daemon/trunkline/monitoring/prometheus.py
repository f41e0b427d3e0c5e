"""Polls a Prometheus server for rates and statuses."""

import threading
import time
from collections.abc import Callable
from datetime import datetime

import numpy as np

from trunkline.model.classes import DEFAULT_CLASS
from trunkline.model.wording import counted
from trunkline.monitoring.health import Health, SourceError, State, health_of
from trunkline.monitoring.hub import Hub
from trunkline.monitoring.prometheus_queries import PrometheusClient, Series, Unreachable
from trunkline.monitoring.readings import NAMED_BY, UP_BY_OPER_STATUS, Kind, Readings, Source
from trunkline.monitoring.settings import MBPS_PER_UNIT, Prometheus

_NAME = Source.PROMETHEUS
_UP: dict[float, float] = {0: 0.0} | {float(key): up for key, up in UP_BY_OPER_STATUS.items()}


class PrometheusPoller:
    def __init__(
        self, settings: Prometheus, interval_s: float, hub: Hub, clock: Callable[[], datetime]
    ) -> None:
        self._settings, self._client = settings, PrometheusClient(settings)
        self._interval_s, self._hub, self._clock = interval_s, hub, clock
        hub.report(Health(_NAME, State.WAITING, f"{_NAME}: not asked yet.", clock()))

    def run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            due = time.monotonic() + self._interval_s
            try:
                self.poll()
            except Exception as error:  # An answer that nobody foresaw must not end the polling.
                problem = f"failed with {type(error).__name__}"
                self._hub.report(health_of(_NAME, self._clock(), False, [problem]))
            stop.wait(due - time.monotonic())

    def poll(self) -> None:
        batches: list[Readings] = []
        problems: list[object] = []
        for kind in Kind:
            if query := getattr(self._settings, f"{kind}_query"):
                try:
                    batches.append(self._ask(kind, query, problems))
                except Unreachable as error:
                    problems.append(error)
                    break
                except SourceError as error:
                    problems.append(f"{kind}_query failed: {error}")
        now = self._clock()
        receipt = self._hub.record(batches, now)
        taken = receipt.accepted + receipt.late
        problems += receipt.ignored
        self._hub.report(health_of(_NAME, now, taken > 0, problems, counted(taken, "reading")))

    def _ask(self, kind: Kind, query: str, problems: list[object]) -> Readings:
        settings, lifetime_s = self._settings, self._hub.snapshot.lifetime_s
        # Servers that know this option stop repeating a sample once it is stale.
        lookback = f"{lifetime_s:g}"
        asked = self._clock().timestamp()
        found = self._client.query(query, lookback_delta=lookback)
        if not found:
            raise SourceError("it matches no series")
        # A result bears the time of the query. Only timestamp() tells that of the sample.
        stamps = self._client.query(
            f"timestamp({query}\n)", time=f"{found[0].time:.3f}", lookback_delta=lookback
        )
        sampled = {_identity(one): one.value for one in stamps}
        # Both times are the server's, so it does not matter if its clock differs from ours.
        ages = np.array([one.time - sampled.get(_identity(one), np.nan) for one in found])
        dated = ages < 366 * 86_400
        found = [one for one, has_time in zip(found, dated, strict=True) if has_time]
        if stale := np.count_nonzero(~(ages <= lifetime_s)):
            problems.append(f"{stale:,} of {kind} are stale at the server")

        names = []
        for axis in NAMED_BY[kind]:
            label = getattr(settings, f"{axis}_label")
            absent = (
                DEFAULT_CLASS if (kind, axis) == (Kind.TRUNKS, "class") else f"no {label} label"
            )
            names.append([one.labels.get(label, absent) for one in found])
        end = asked - np.maximum(ages[dated], 0)
        if kind is Kind.STATUS:
            up = np.array([_UP.get(one.value, -1.0) for one in found])
            return Readings(_NAME, kind, names, up, end, end)
        mbps = np.array([one.value * MBPS_PER_UNIT[settings.unit] for one in found])
        return Readings(_NAME, kind, names, mbps, end - settings.window.total_seconds(), end)


def _identity(series: Series) -> frozenset[tuple[str, str]]:
    """timestamp() drops the metric's name."""
    return frozenset(item for item in series.labels.items() if item[0] != "__name__")
