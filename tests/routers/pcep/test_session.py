"""On a virtual clock, and with no socket."""

import math
from ipaddress import ip_address

import pytest

from tests.routers.pcep import scripted as s
from tests.routers.pcep.scripted import END_OF_SYNC, KEEPALIVE, opening, report
from trunkline.routers.pcep import commands, lsp_table, requests
from trunkline.routers.pcep.codec import objects as o
from trunkline.routers.pcep.codec.messages import Kind, Message, encode
from trunkline.routers.pcep.codec.tlvs import SetupType, Tlv
from trunkline.routers.pcep.queries import Found, Totals
from trunkline.routers.pcep.session import Session

HELLO = opening() + KEEPALIVE
READY = HELLO + END_OF_SYNC
NAME = "tl-EF-B-0123456789"
RP = o.Rp(0, 1, mandatory=True)
ENDS = o.EndPoints(ip_address("192.0.2.1"), ip_address("192.0.2.2"), mandatory=True)


def wire(kind, *objects):
    return encode(Message(kind, objects))


class Bench:
    def __init__(self, first=b"", setup_type=SetupType.RSVP):
        self.session = Session(0, 0, 30, setup_type)
        self.table = lsp_table.LspTable(self.session, setup_type)
        self.requests = requests.Requests(self.session, "A", 3)
        self.hear(first)

    def hear(self, data=b"", at=0):
        """What it then sends: `6/8` is an error, and `close 3` a Close."""
        self.session.receive(data, at)
        self.session.tick(at)
        self.sent = s.messages(self.session.unsent)
        return [self._brief(one) for one in self.sent]

    @staticmethod
    def _brief(message):
        for one in message.objects:
            if isinstance(one, o.Error | o.Close):
                return (
                    f"{one.type}/{one.value}" if isinstance(one, o.Error) else f"close {one.reason}"
                )
        return Kind(message.kind).name.lower()


@pytest.mark.parametrize(
    ("first", "at", "last"),
    [(b"", 60, ["1/2"]), (opening(), 60, ["1/7"]), (HELLO, 120, ["close 2"])],
)
def test_open_wait_keep_wait_and_the_dead_timer(first, at, last):
    bench = Bench(first)
    bench.hear(at=at - 0.1)
    assert not bench.session.ended
    assert bench.hear(at=at) == last
    assert bench.session.ended


def test_keepalives_go_out_and_those_that_come_in_hold_the_session():
    bench = Bench(HELLO)
    sent = [at for at in range(1, 400) if bench.hear(KEEPALIVE * (at % 100 == 0), at)]
    assert sent == list(range(30, 400, 30))
    assert bench.session.up
    assert Bench(opening(0, 5) + KEEPALIVE).hear(at=10**6) == ["keepalive"]


def test_timers_are_negotiated_once_in_each_direction():
    bench = Bench()
    assert bench.hear(opening(30, 10) + KEEPALIVE) == ["1/4"]
    proposal = bench.sent[0].objects[1]
    assert bench.hear(opening(proposal.keepalive_s, proposal.dead_s)) == ["keepalive"]
    assert bench.session.up
    assert Bench(opening(30, 10)).hear(opening(30, 10)) == ["1/5"]

    faster = wire(Kind.ERROR, o.Error(1, 4), o.Open(32, 5, 20, 0))
    bench = Bench(opening())
    assert bench.hear(faster + KEEPALIVE) == ["open"]
    assert (bench.sent[0].objects[0].dead_s, bench.hear(at=5)) == (20, ["keepalive"])
    assert Bench(opening() + faster).hear(faster) == ["1/6"]


def sr_types(text):
    return opening(tlvs=(Tlv(34, bytes.fromhex(text)),))


@pytest.mark.parametrize(
    ("data", "error"),
    [
        (KEEPALIVE, "1/1"),
        (b"GET / HTTP/1.1\r\n", "1/1"),
        (opening(version=2), "1/3"),
        (opening(tlvs=()), "21/2"),
        (sr_types("00000009 01"), "10/11"),
        (sr_types("00000001 01"), "10/12"),
        (sr_types("00000001 01000000 001a0004 00000000"), "10/21"),
    ],
)
def test_a_bad_start_ends_the_session(data, error):
    bench = Bench(setup_type=SetupType.SR)
    assert bench.hear(data) == [error]
    assert bench.session.ended


@pytest.mark.parametrize(
    ("before", "data", "sent"),
    [
        (READY, bytes.fromhex("200a0008 07100000"), ["close 3"]),
        (READY, wire(99) * 5, ["2/0"] * 5 + ["close 5"]),
        (READY, wire(Kind.REPORT, o.Srp(0, 0)), ["6/8"]),
        (READY, wire(Kind.REPORT) * 101, ["6/8"] * 100 + ["close 1"]),
        (READY, wire(Kind.REPORT, o.LspObject(1 << 12)), ["6/9"]),
        (READY, wire(Kind.REPORT, o.LspObject(1 << 12), o.Ero()), ["6/11", "close 1"]),
        (READY, report(1, ""), ["10/8"]),
        (READY, report(1, "x", rate=math.nan), ["20/1"]),
        (HELLO, report(1, "x", 0x70), ["20/1", "close 1"]),
        (READY + report(1, NAME), report(1, NAME, s.CREATED), ["19/7"]),
        (opening(tlvs=()) + KEEPALIVE, END_OF_SYNC, ["19/5", "close 1"]),
        (READY, wire(Kind.REQUEST, ENDS), ["6/1"]),
        (READY, wire(Kind.REQUEST, RP), ["6/3"]),
        (READY, wire(Kind.REQUEST, o.Rp(0, 1), ENDS), ["10/1"]),
        (READY, wire(Kind.REQUEST, RP, ENDS, o.Metric(1, 11, 5)), ["10/9"]),
        (READY, wire(Kind.REQUEST, RP, ENDS, o.Bandwidth(-1)), ["10/11"]),
        (READY, wire(Kind.REQUEST, RP, ENDS, o.Opaque(99, 1, b"", mandatory=True)), ["3/1"]),
        (READY, wire(Kind.REQUEST, RP, ENDS, o.Opaque(99, 1, b"")), []),
        (READY, wire(Kind.REQUEST, o.Opaque(11, 1, b"", mandatory=True), RP, ENDS), ["4/1"]),
        (READY, wire(Kind.REQUEST, RP, ENDS, o.Lspa(1, 0, 0, 7, 7, 0, mandatory=True)), ["2/0"]),
    ],
    ids=lambda value: " ".join(value[-2:]) if isinstance(value, list) else "",
)
def test_errors_are_those_of_the_rfcs(before, data, sent):
    bench = Bench(before)
    assert bench.hear(data) == sent
    assert bool(bench.session.ended) == any("close" in one for one in sent)


def test_limits_on_lsps_requests_and_unsent_bytes(monkeypatch):
    monkeypatch.setattr(lsp_table, "MAX_LSPS", 3)
    assert Bench(HELLO).hear(b"".join(report(n, "x") for n in range(1, 9))) == [
        "notification",
        "close 1",
    ]
    bench = Bench(READY)
    assert bench.hear(wire(Kind.REQUEST, RP, ENDS) * (requests.MAX_WAITING + 1)) == ["reply"]
    bench.hear(wire(Kind.NOTIFICATION, o.Notification(1, 1), RP))
    assert not bench.requests.waiting
    for _ in range(20):
        bench.session.send(Message(Kind.REPLY, (o.Opaque(99, 1, bytes(60_000)),)))
    assert (bench.session.ended, bench.session.unsent) == ("the router has stopped reading", b"")


def test_an_old_answer_settles_no_new_command():
    bench = Bench(READY + report(1, NAME))
    first, second = (bench.table.issue(commands.take_back(1)) for _ in range(2))
    bench.hear(report(1, "", srp=1) * 2)
    assert (first.answered, second.answered) == (True, False)
    bench.hear(wire(Kind.ERROR, o.Srp(0, 2), o.Error(19, 6)))
    assert (first.refusal, "19/6 (lsp limit reached)" in second.refusal) == (None, True)


@pytest.mark.parametrize(
    ("later", "code"),
    [
        (wire(Kind.ERROR, o.Srp(0, 1), o.Error(24, 3)), 8),
        (wire(Kind.ERROR, o.Srp(0, 2), o.Error(24, 3)), None),
        (report(1, "") + wire(Kind.ERROR, o.Srp(0, 1), o.Error(24, 3)), None),
        (report(1, "", s.OURS & ~s.UP) * 2, 1),
        (report(1, "", s.OURS & ~s.UP, instance=0), 1),
        (report(1, "", s.OURS & ~s.UP, instance=2), None),
    ],
    ids=["error", "of another", "once up", "down", "unsignalled", "a new instance starts down"],
)
def test_signalling_can_fail_after_the_router_has_answered(later, code):
    bench = Bench(READY)
    outcome = bench.table.issue(commands.take_back(1))
    bench.hear(report(1, NAME, s.OURS & ~s.UP | s.GOING_UP, srp=1))
    assert (outcome.answered, outcome.refusal) == (True, None)
    bench.hear(later)
    assert [one.error_code for one in bench.table.lsps()] == [code]


def test_a_request_and_its_reply_keep_their_units():
    metrics = o.Metric(1, 12, 5000), o.Metric(1, 14, 1), o.Metric(2, 12, 0)
    bench = Bench(READY + wire(Kind.REQUEST, RP, ENDS, o.Bandwidth(1_250_000), *metrics))
    (asked,) = bench.requests.waiting
    assert (asked.query.bandwidth_mbps, asked.query.least) == (10, "delay_ms")
    assert asked.query.bounds == Totals(delay_ms=5, loss=0.01, sids=3)
    bench.requests.reply(asked, Found(("A", "B"), s.DIRECT, Totals(1, 1, 2.5, 0, 0)))
    bench.hear()
    assert bench.sent == [Message(Kind.REPLY, (RP, o.Ero(s.DIRECT), o.Metric(0, 12, 2500)))]
