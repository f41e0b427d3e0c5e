from datetime import UTC, datetime, timedelta

import pytest

from lab.system import wait_for
from tests.routers.pcep.square import network
from trunkline.monitoring.monitor import Monitor
from trunkline.monitoring.readings import Kind
from trunkline.monitoring.settings import MonitoringSettings
from trunkline.routers.driver import Counters, DeviceError
from trunkline.routers.intent import Tunnel
from trunkline.service.routers.meter import Meter

TRUNK, BOOKED = Tunnel("A", "B", "EF"), Tunnel("A", "B", "EF", "office")


class Bench:
    def __init__(self):
        self.seconds, self.answer, self.delay_s = 0.0, None, 0
        self.monitor = Monitor(MonitoringSettings(), self.now)
        self.monitor._hub.use(network(), ("EF",))
        self.meter = Meter("A", self.read, lambda: self.monitor, self.now, lambda: self.seconds)

    def now(self):
        return datetime(2027, 1, 4, tzinfo=UTC) + timedelta(seconds=self.seconds)

    def read(self):
        if self.answer is None:
            raise DeviceError("it is away")
        self.seconds += self.delay_s
        return self.answer

    def poll(self, after_s, link_mb, lsp_mb):
        link, lsp = link_mb * 10**6, lsp_mb * 10**6
        tunnels, classes = {TRUNK: lsp, BOOKED: link}, {("A->B", "EF"): lsp}
        self.answer = Counters({"one": lsp}, tunnels, {"A->B": link}, classes, {"A->B": True})
        self.seconds += after_s
        self.meter.poll()

    def rates(self):
        kinds = Kind.LINKS, Kind.CLASSES, Kind.TRUNKS
        shown = [one for kind in kinds for one in self.monitor.view(kind, self.now())[1]]
        return [round(one.value, 6) for one in shown if one.age_s == 0]

    def health(self):
        return [(one.source, one.state) for one in self.monitor.health(self.now())]


def test_bytes_become_rates_and_a_counter_that_restarts_gives_none():
    bench = Bench()
    bench.poll(0, 500, 100)
    assert (bench.rates(), bench.health()) == ([], [("router:A", "ok")])
    bench.poll(8, 550, 120)
    assert (bench.rates(), bench.meter.lsp_mbps("one")) == ([50, 20, 20], pytest.approx(20))
    bench.poll(8, 560, 5)
    assert (bench.rates(), bench.meter.lsp_mbps("one")) == ([10], None)
    bench.poll(8, 30, 25)  # The switch has restarted, so the higher counter is wrong too.
    assert bench.rates() == []
    bench.poll(8, 40, 30)
    assert bench.rates() == [10, 5, 5]

    bench.answer, bench.seconds = None, bench.seconds + 121
    bench.meter.poll()
    assert (bench.health(), bench.meter.lsp_mbps("one")) == ([("router:A", "failed")], None)
    bench.poll(8, 50, 40)
    assert (bench.rates(), bench.health()) == ([], [("router:A", "ok")])
    bench.meter.close()
    bench.poll(8, 60, 50)
    assert bench.rates() == bench.health() == []


def test_a_slow_answer_makes_no_surge():
    bench, seen = Bench(), []
    for delay_s in 0, 0, 20, 0, 0:  # A steady 8 Mbit/s, counted just before the answer.
        bench.delay_s, megabytes = delay_s, bench.seconds + 10 + delay_s
        bench.poll(10, megabytes, megabytes)
        seen.append(set(bench.rates()))
    assert seen == [set(), {8}, set(), {8}, {8}]

    bench.delay_s = 30
    bench.poll(10, 500, 500)
    assert bench.health() == [("router:A", "partial")]


def test_news_of_a_cut_does_not_wait_for_the_interval():
    bench = Bench()
    bench.answer = Counters(links_up={"A->B": True})
    bench.meter.start()
    try:
        wait_for(lambda: bench.monitor.link_status(bench.now()) == {"A->B": True}, "the status")
        bench.answer = Counters(links_up={"A->B": False})
        bench.meter.wake()
        wait_for(lambda: bench.monitor.link_status(bench.now()) == {"A->B": False}, "the cut", 20)
    finally:
        bench.meter.close()
