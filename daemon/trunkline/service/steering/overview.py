"""Monitoring in a few figures, for the status and the metrics. It waits for no step."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from trunkline.monitoring.health import Health
from trunkline.service.steering.pilot import Pilot


@dataclass(frozen=True)
class Overview:
    lacks_measurements: bool
    max_utilization: float | None
    busiest_link: str | None
    links: int
    links_measured: int
    fresh_readings: int
    stale_readings: int
    sources: list[Health]
    actions: dict[str, int]

    @staticmethod
    def of(pilot: Pilot, now: datetime) -> "Overview":
        live, pulse = pilot.helm.live, pilot.monitor.pulse(now)
        highest, busiest, known = None, None, 0
        if live and (known := int(np.isfinite(live.utilization).sum())):
            at = int(np.nanargmax(live.utilization))
            highest, busiest = float(live.utilization[at]), live.network.links[at].id
        return Overview(
            pilot.lacks_measurements,
            highest,
            busiest,
            len(live.network.links) if live else 0,
            known,
            pulse.fresh,
            pulse.stale,
            pilot.monitor.health(now),
            {str(kind): count for kind, count in pilot.helm.ledger.counts.items()},
        )
