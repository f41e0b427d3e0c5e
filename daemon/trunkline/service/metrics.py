"""Prometheus metrics. They are read from immutable views, so a scrape waits for no run."""

import math
import time
from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np
from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.metrics import disable_created_metrics
from prometheus_client.registry import Collector

from trunkline import __version__
from trunkline.model.network import Network
from trunkline.model.plan import Outcome, PeriodPlan
from trunkline.service.bookings.register import State
from trunkline.service.controller import Controller
from trunkline.service.journal import Trouble
from trunkline.service.monitoring_metrics import monitoring_metrics
from trunkline.service.routers.overview import Overview
from trunkline.service.runs import Report
from trunkline.service.store.decisions import Kind
from trunkline.service.webhook import Webhook

MAX_LINK_SERIES = 10_000

_OUTCOMES = (Kind.APPLIED, Kind.WAITING, Kind.KEPT, Kind.FAILED)
_RUN_BUCKETS_S = (0.5, 1, 2.5, 5, 10, 30, 60, 120, 300, 900, 3600)
_BYTES_PER_MBIT = 1e6 / 8


class Metrics(Collector):
    def __init__(self, controller: Controller, webhook: Webhook) -> None:
        self._controller, self._webhook = controller, webhook
        self._stepped_at = time.time()
        disable_created_metrics()  # type: ignore[no-untyped-call, unused-ignore]
        registry = self._registry = CollectorRegistry()
        self._runs = Counter("trunkline_runs", "Runs that ended.", ["outcome"], registry=registry)
        for outcome in _OUTCOMES:
            self._runs.labels(outcome)
        self._durations = Histogram(
            "trunkline_run_duration_seconds",
            "How long runs took.",
            buckets=_RUN_BUCKETS_S,
            registry=registry,
        )
        ProcessCollector(registry=registry)
        registry.register(self)
        controller.runs.listeners.append(self._count)

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def stepped(self) -> None:
        self._stepped_at = time.time()

    def collect(self) -> Iterator[Metric]:
        yield from self._daemon()
        now = self._controller.journal.clock()
        yield from monitoring_metrics(self._controller.pilot, now, MAX_LINK_SERIES)
        view = self._controller.custody.view
        yield _gauge("plan_id", "The plan in force, or 0 without one.", view.standing.plan or 0)
        yield _gauge("plan_waiting", "Whether a newer plan waits.", view.waiting is not None)
        yield _gauge("paused", "Whether changes are paused.", view.standing.paused)
        yield _gauge("held", "Whether a plan is held after a rollback.", view.standing.held)
        yield _gauge(
            "links_down", "Links that are down or held down.", len(view.standing.all_links_down)
        )
        counts = view.bookings.counts(now)
        by_state = {str(state): float(counts[state]) for state in State}
        yield _labelled("bookings", "Bookings in each state.", "state", by_state)
        desk, dispatch, state = self._controller.desk, self._controller.on_demand, view.on_demand
        yield _counter("booking_refusals", "Requests that did not fit.", desk.refusals)
        calls = state.call_counts(view.bookings.by_name)
        yield _labelled("requests", "On-demand requests in each state.", "state", calls)
        yield _counter("request_refusals", "On-demand ones that did not fit.", dispatch.refusals)
        yield _labelled("lightpaths", "Those in each state.", "state", state.lightpath_counts())
        yield _counter("setup_fallbacks", "From Optimal to One-Step.", dispatch.adviser.fallbacks)
        yield from _routers(Overview.of(self._controller.fleet, view))
        if view.current:
            yield _time(
                "plan_made", "When the plan in force was made.", view.current.record.made_at
            )
            if configuration := view.configuration:
                yield from _figures(configuration)
                yield _links(view.current.plan.network, configuration)

    def _daemon(self) -> Iterator[Metric]:
        controller, alarms = self._controller, self._controller.journal.alarms
        yield _labelled("build_info", "The release.", "version", {__version__: 1})
        standing = {str(about): float(about in alarms) for about in Trouble}
        yield _labelled("alarm", "Whether an alarm stands.", "about", standing)
        yield _gauge(
            "loop_step_timestamp_seconds",
            "When the control loop last completed a step.",
            self._stepped_at,
        )
        yield _gauge("running", "Whether a run is under way.", controller.runs.running is not None)
        yield _time("next_run", "When the next run is scheduled.", controller.schedule.next.time)
        if last := controller.runs.last:
            yield _time("last_run", "When the last run ended.", last.ended_at)
        yield _counter("webhook_lost", "Alerts that were given up.", self._webhook.lost)

    def _count(self, report: Report) -> None:
        self._runs.labels(report.decision.kind).inc()
        self._durations.observe(report.seconds)


def _figures(configuration: PeriodPlan) -> Iterator[Metric]:
    summary, name = configuration.summary, configuration.name
    failed = sum(rule.outcome is Outcome.FAILED for rule in configuration.rules)
    yield _labelled("configuration_info", "The configuration in force.", "name", {name: 1})
    yield _gauge("lsps", "LSPs in force.", len(configuration.lsps))
    yield _gauge("failed_rules", "Rules whose goal is not met.", failed)
    yield _gauge("max_utilization_ratio", "Of the busiest link.", summary.max_utilization)
    yield _gauge(
        "baseline_max_utilization_ratio",
        "Of the busiest link under shortest-path routing.",
        summary.baseline_max_utilization,
    )
    gap = math.nan if summary.gap is None else summary.gap
    yield _gauge("gap_ratio", "The proven distance from the optimum, or NaN.", gap)
    unplaced = summary.unplaced_mbps * _BYTES_PER_MBIT  # Prometheus wants base units.
    yield _gauge("unplaced_bytes_per_second", "Demand that found no room.", unplaced)


def _routers(overview: Overview) -> Iterator[Metric]:
    yield _labelled("routers", "Routers in each state.", "state", overview.states)
    yield _labelled("router_lsps", "LSPs in each state on routers.", "state", overview.lsps)
    yield _gauge("routers_in_step", "Whether they all have what is in force.", overview.in_step)
    worst = overview.transition.worst_utilization if overview.transition else math.nan
    yield _gauge("transition_max_utilization_ratio", "During the latest change, or NaN.", worst)


def _links(network: Network, configuration: PeriodPlan) -> Metric:
    utilization = network.utilizations(configuration.links.load)
    busiest = np.argsort(-utilization, kind="stable")[:MAX_LINK_SERIES].tolist()
    values = {network.links[link].id: float(utilization[link]) for link in busiest}
    return _labelled("link_utilization_ratio", "Planned load over capacity.", "link", values)


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"trunkline_{name}", meaning, float(value))


def _counter(name: str, meaning: str, value: int) -> Metric:
    return CounterMetricFamily(f"trunkline_{name}", meaning, value)


def _time(name: str, meaning: str, instant: datetime) -> Metric:
    return _gauge(f"{name}_timestamp_seconds", meaning, instant.timestamp())


def _labelled(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"trunkline_{name}", meaning, labels=[label])
    for text, value in values.items():
        family.add_metric([text], value)
    return family
