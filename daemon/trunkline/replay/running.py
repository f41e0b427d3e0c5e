"""The loop of a replay: route a sample with what is in force, and only then let it be seen."""

from collections.abc import Collection, Sequence
from datetime import datetime

import numpy as np

from trunkline.formats.series_times import time_text
from trunkline.formats.source import Notes, ignore
from trunkline.model.arrays import Bools, Floats
from trunkline.model.demands import Demands
from trunkline.model.measurements import Measurements
from trunkline.model.network import Network
from trunkline.model.progress import OnProgress, Progress, ignore_progress
from trunkline.model.rates import Rates
from trunkline.model.traffic import ClassSplit
from trunkline.model.trunk_keys import trunks_named
from trunkline.model.wording import first_few
from trunkline.replay.changes import InForce
from trunkline.replay.failures import Failure
from trunkline.replay.forwarding import Forwarding
from trunkline.replay.inputs import Inputs
from trunkline.replay.result import Replay, Sample, is_overloaded
from trunkline.replay.virtual_daemon import VirtualDaemon
from trunkline.replay.yardsticks import Yardsticks


def run_replay(
    inputs: Inputs,
    failures: Sequence[Failure] = (),
    *,
    with_optimum: bool = True,
    on_progress: OnProgress = ignore_progress,
    notes: Notes = ignore,
) -> Replay:
    run, samples = _Run(inputs, failures, with_optimum, notes), []
    timeline = inputs.traffic.timeline
    for index in range(len(timeline)):
        samples.append(run.through(index))
        on_progress(Progress(f"replaying {len(timeline):,} samples", index + 1))
    return Replay(timeline, tuple(samples), tuple(run.daemon.decisions), run.daemon.resizes)


class _Run:
    def __init__(
        self, inputs: Inputs, failures: Sequence[Failure], with_optimum: bool, notes: Notes
    ) -> None:
        self._inputs, self._failures, self._with_optimum = inputs, failures, with_optimum
        self._notes, self._has_told = notes, False
        network, traffic, demands = inputs.network, inputs.traffic, inputs.demands
        self._split = ClassSplit(network, traffic.keys, demands)
        start, start_s = traffic.timeline.start(0), traffic.timeline.starts[0]
        if not len(demands.rows):
            first = self._split.rates(traffic.filled[0], inputs.calendar.situation_at(start).period)
            demands = Demands.always(trunks_named(network, self._split.keys, first))
        self.daemon = VirtualDaemon(inputs, demands, start, self._down(start_s, start_s), notes)
        self._yardsticks = Yardsticks(network, traffic.keys)
        self._configuration = self.daemon.configuration
        self._forwarding = Forwarding(network, self._split.keys, self._configuration.trunks)
        self._in_force = self._now_in_force()

    def through(self, index: int) -> Sample:
        network, traffic, daemon = self._inputs.network, self._inputs.traffic, self.daemon
        timeline, offered = traffic.timeline, traffic.filled[index]
        start, end = timeline.start(index), timeline.end(index)
        if index and timeline.end(index - 1) < start:
            daemon.hear_nothing(timeline.end(index - 1), start)
        daemon.follow_clock(start)
        down = self._down(timeline.starts[index], timeline.ends[index])
        daemon.see_links(start, down)
        before, self._in_force = self._in_force, self._now_in_force()

        period, drained = self._inputs.calendar.situation_at(start)
        up = _working(network, down | drained)
        mbps = self._split.rates(offered, period)
        self._tell_of_unplanned(mbps, start)
        carried = self._forwarding.carry(mbps, self._in_force.routing, up)
        reserved = self._configuration.target_mbps - self._configuration.unplaced_mbps
        peak, busiest, overload = _strain(network, carried.link_mbps)
        baseline, _, baseline_overload = _strain(network, self._yardsticks.baseline(offered, up))
        optimum = self._yardsticks.optimum(offered, up, baseline) if self._with_optimum else None

        rates = Rates(self._split.keys, self._split.rates(traffic.mbps[index], period))
        trunk_mbps = self._forwarding.planned_rates(rates.mbps)
        since, estimated = np.full(len(up), start.timestamp()), np.zeros(len(trunk_mbps), bool)
        measured = Measurements(
            end, carried.link_mbps, carried.class_mbps, trunk_mbps, estimated, since
        )
        daemon.hear(start, measured, rates)
        return Sample(
            time=start,
            period=period,
            links_down=tuple(sorted(down)),
            traffic_mbps=float(offered.sum()),
            max_utilization=peak,
            busiest_link=busiest,
            baseline_max_utilization=baseline,
            optimum_max_utilization=optimum.max_utilization if optimum else None,
            max_utilization_bound=optimum.bound if optimum else None,
            overload_mbps=overload,
            baseline_overload_mbps=baseline_overload,
            lost_mbps=carried.lost_mbps,
            changes=self._in_force.changes_since(before),
            reserved_mbps=float(reserved.sum()),
            above_reservation_mbps=self._forwarding.above(mbps, reserved),
        )

    def _tell_of_unplanned(self, mbps: Floats, start: datetime) -> None:
        if self._has_told or not len(rows := self._forwarding.unplanned(mbps)):
            return
        self._has_told = True
        names = first_few(("{}->{} ({})".format(*self._split.keys[row]) for row in rows), 3)
        self._notes(
            f"at {time_text(start)} the plan lacks {names}; such traffic follows shortest paths "
            "until a plan has it, so name it in --demands"
        )

    def _now_in_force(self) -> InForce:
        reactor, trunks = self.daemon.reactor, self.daemon.configuration.trunks
        if self.daemon.configuration is not self._configuration:
            self._configuration = self.daemon.configuration
            self._forwarding = Forwarding(self._inputs.network, self._split.keys, trunks)
        keys = self._forwarding.planned_keys
        return InForce(keys, reactor.routing, trunks.classes, reactor.allocation)

    def _down(self, start_s: float, end_s: float) -> frozenset[str]:
        failed = (one.links for one in self._failures if one.overlaps(start_s, end_s))
        return frozenset[str]().union(*failed)


def _working(network: Network, without: Collection[str]) -> Bools:
    up = network.capacities > 0
    up[[network.link_index[link] for link in without]] = False
    return up


def _strain(network: Network, load: Floats) -> tuple[float, str | None, float]:
    """The highest utilization, the link that has it, and the sum of all loads above capacity."""
    if not load.any():
        return 0.0, None, 0.0
    capacity, utilization = network.capacities, network.utilizations(load)
    peak, busiest = float(utilization.max()), network.links[int(utilization.argmax())].id
    return peak, busiest, float((load - capacity).clip(0).sum()) if is_overloaded(peak) else 0.0
