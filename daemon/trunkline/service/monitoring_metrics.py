"""The metrics about measurements and the controllers. `metrics` puts them with the others."""

import math
from collections.abc import Iterator
from datetime import datetime

import numpy as np
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from trunkline.service.steering.overview import Overview
from trunkline.service.steering.pilot import Pilot


def monitoring_metrics(pilot: Pilot, now: datetime, most_links: int) -> Iterator[Metric]:
    overview, live = Overview.of(pilot, now), pilot.helm.live
    highest = math.nan if overview.max_utilization is None else overview.max_utilization
    yield GaugeMetricFamily(
        "trunkline_measured_max_utilization_ratio", "Of the busiest link, or NaN.", highest
    )
    links = GaugeMetricFamily(
        "trunkline_measured_link_utilization_ratio", "Measured load over capacity.", labels=["link"]
    )
    if live:
        busiest = np.argsort(-live.utilization, kind="stable")[:most_links]
        for link in busiest[np.isfinite(live.utilization[busiest])].tolist():
            links.add_metric([live.network.links[link].id], live.utilization[link])
    yield links
    readings = GaugeMetricFamily("trunkline_readings", "The latest readings.", labels=["state"])
    readings.add_metric(["fresh"], overview.fresh_readings)
    readings.add_metric(["stale"], overview.stale_readings)
    yield readings
    sources = GaugeMetricFamily(
        "trunkline_source_health",
        "1 for the state that a source is in.",
        labels=["source", "state"],
    )
    for one in overview.sources:
        sources.add_metric([one.source, one.state], 1)
    yield sources
    actions = CounterMetricFamily("trunkline_actions", "Reactions to load.", labels=["kind"])
    for kind, count in overview.actions.items():
        actions.add_metric([kind], count)
    yield actions
