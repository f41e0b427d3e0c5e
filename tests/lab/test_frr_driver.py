"""The PCE's driver against FRR's pathd, with tshark as the witness."""

from functools import partial

import pytest

from lab.system import wait_for
from tests.admission.books import book_of
from tests.lab.frr import DYNAMIC_POLICY, LABELS, OPERATORS, OPERATORS_POLICY, PCE, ROUTER, frr_lab
from tests.routers.pcep.scripted import RsvpRouter, connect, running, wait_until_up
from tests.routers.pcep.square import EF, NETWORK, intent, lsp, network, reconcile, split
from trunkline.routers.driver import State
from trunkline.routers.intent import Tunnel
from trunkline.routers.marking import tunnel_name
from trunkline.routers.pcep.paths import find_path

pytestmark = pytest.mark.lab

OURS = ("192.0.2.2", 146, tunnel_name(EF))


@pytest.fixture
def lab(tmp_path):
    with frr_lab(tmp_path / "pcep.pcap") as (frr, capture):
        yield frr, capture
        assert capture.complaints() == []


def pce_for(peer=(), **more):
    return running({"A": {"address": ROUTER, **dict(peer)}}, f"{PCE}:4189", **more)


def settle(pce, wanted):
    """The labels that the router then reports for our LSPs."""
    wait_until_up(pce)
    driver = pce.drivers["A"]
    assert reconcile(driver, wanted) == {}
    report = driver.read(wanted, {})
    assert (report.lsps.keys(), report.outdated_splits) == (wanted.lsps.keys(), set())
    ours = (one for one in driver.connection.lsps() if one.name.startswith("tl-"))
    return [[hop.label for hop in one.hops] for one in ours]


def test_create_update_restart_both_and_remove(lab):
    frr, capture = lab
    detour = intent(split(lsp("ACB")))
    other = split(lsp("AB", rule="gold", tunnel=Tunnel("A", "B", "AF1")))
    with pce_for() as pce:
        frr.start(OPERATORS_POLICY)
        assert settle(pce, intent(split(lsp("AB")))) == [[16002]]
        assert settle(pce, intent(detour.splits[EF], other)) == [[16003, 16002], [16002]]
        assert pce.drivers["A"].read(detour, {}).lsps["EF-ACB"].state == State.PENDING
        assert (pce.sessions()["A"].sid_depth, len(frr.policies())) == (4, 3)
    with pce_for() as pce:
        assert settle(pce, detour) == [[16003, 16002]]
        assert frr.policies() == [OPERATORS, OURS]
        assert capture.values(f"ip.src == {PCE}", "pcep.msg").count("11") == 1
        frr.kill("pathd")
        wait_for(lambda: pce.sessions()["A"].state == "down", "the end of the session")
        frr.start(OPERATORS_POLICY)
        assert settle(pce, detour) == [[16003, 16002]]
        assert frr.policies() == [OPERATORS, OURS]
        assert settle(pce, intent()) == []
        assert frr.policies() == [OPERATORS]
        assert "Segment-List: OWN" in frr.details()
    assert capture.values("pcep.msg == 6", "pcep.error.type") == []


def test_a_list_relies_on_a_failure_only_if_it_is_too_deep_otherwise(lab):
    frr, _ = lab
    long, down = split(lsp("ACDB")), ("A->B", "C->B")
    with pce_for(peer={"sid_depth": 2}) as pce:
        frr.start()
        assert settle(pce, intent(split(lsp("ACB")), down=down[:1])) == [[16003, 16002]]
        assert settle(pce, intent(long, down=down)) == [[16002]]
        half_mended = intent(long, down=down[:1])
        report = pce.drivers["A"].read(half_mended, {})
        assert (report.outdated_splits, report.outdated_lsps) == ({EF}, {"EF-ACDB"})
        assert settle(pce, half_mended) == [[16004, 16002]]
        moved = intent(split(lsp("ACB")), text=NETWORK.replace("192.0.2.2", "192.0.2.22"))
        settle(pce, moved)
        assert frr.policies() == [("192.0.2.22", *OURS[1:])]


def test_after_the_state_timeout_a_path_comes_back_and_an_unwanted_one_goes(lab):
    frr, _ = lab
    wanted, other = intent(split(lsp("ACB"))), split(lsp("AC", tunnel=Tunnel("A", "C", "BE")))
    with pce_for() as pce:
        frr.start(timers="timer session-timeout-interval 1")
        settle(pce, intent(wanted.splits[EF], other))
    wait_for(lambda: frr.details().count("(undefined)") == 2, "the state timeout")
    # pathd now reports neither, but asks for their paths. Only the second gets one.
    book = book_of(network(), down=network().link_ids_at({"B"}))
    with pce_for(answer=partial(find_path, book)) as pce:
        wait_for(lambda: pce.sessions()["A"].lsps, "the report of the answer")
        wait_for(lambda: reconcile(pce.drivers["A"], wanted) or frr.policies() == [OURS], "removal")
        assert settle(pce, wanted) == [[16003, 16002]]
        assert frr.policies() == [OURS]


@pytest.mark.parametrize("preference", ["100", "255"])
def test_an_operators_policy_with_our_colour_is_not_touched(lab, preference):
    frr, _ = lab
    with pce_for(timeout="2s") as pce:
        frr.start(OPERATORS_POLICY.replace("color 7", "color 146").replace("100", preference))
        wait_until_up(pce)
        before = frr.details()
        assert reconcile(pce.drivers["A"], intent(split(lsp("ACB")))).keys() == {EF}
        assert reconcile(pce.drivers["A"], intent()) == {}
        assert frr.details() == before


def test_dynamic_candidate_paths_get_answers_and_are_then_left_alone(lab):
    frr, capture = lab
    events, answer = [], partial(find_path, book_of(network(), "Avoid Link A-B"))
    with pce_for(answer=answer, events=events) as pce:
        frr.start(DYNAMIC_POLICY.format(8, 20_000_000) + DYNAMIC_POLICY.format(9, 90_000_000))
        wait_for(lambda: sum("asked for a path" in one for one in events) == 2, "two answers")
        wait_for(lambda: "(created by PCE)" in frr.details(), "the path")
        assert settle(pce, intent()) == []
        assert len(frr.policies()) == 2
    assert capture.values("pcep.msg == 4", LABELS) == ["16003", "16004", "16002"]
    assert capture.values("pcep.msg == 4", "pcep.obj.no_path.nature_of_issue") == ["0"]


def test_tshark_reads_the_rsvp_te_messages(lab):
    _, capture = lab
    with pce_for({"path_type": "rsvp"}) as pce:
        RsvpRouter(connect(pce, ROUTER))
        wait_until_up(pce)
        for wanted in intent(split(lsp("AB"))), intent(split(lsp("ACDB", 80))), intent():
            assert reconcile(pce.drivers["A"], wanted) == {}
    names = "msg", "subobj.ipv4.ipv4", "subobj.ipv4.l", "bandwidth", "obj.srp.flags.remove"
    assert capture.fields("pcep.msg >= 11", *(f"pcep.{name}" for name in names)) == [
        ["12", "10.0.1.2", "0", "1.25e+06", "0"],
        ["11", "10.0.2.3,10.0.4.4,192.0.2.2", "0,0,0", "1e+07", "0"],
        ["12", "", "", "", "1"],
    ]


def test_tshark_would_complain_of_a_malformed_message(tmp_path):
    report_with_a_cut_object = bytes.fromhex("200a000c 20100010 00001009")
    with frr_lab(tmp_path / "pcep.pcap") as (_, capture), pce_for() as pce:
        with connect(pce, ROUTER) as sock:
            sock.sendall(report_with_a_cut_object)
            wait_for(lambda: "malformed" in pce.sessions()["A"].detail, "the end of the session")
        assert capture.complaints()
