"""Over loopback, with a scripted router. tests/lab has the real one."""

import socket
from dataclasses import replace

import pytest
from pydantic import ValidationError

from lab.system import wait_for
from tests.routers.pcep import scripted as s
from tests.routers.pcep.scripted import RsvpRouter, connect, report, running, wait_until_up
from tests.routers.pcep.square import EF, NETWORK, intent, lsp, reconcile, split
from trunkline.errors import InputError
from trunkline.routers.driver import Change, DeviceError, State
from trunkline.routers.intent import PrefixRoute, Share, Split, Tunnel
from trunkline.routers.marking import tunnel_name
from trunkline.routers.pcep.codec.messages import Kind
from trunkline.routers.pcep.driver import PcepDriver
from trunkline.routers.pcep.listener import set_key
from trunkline.routers.pcep.settings import PcepSettings, Peer

RSVP = {"address": "127.0.0.1", "path_type": "rsvp"}
NAME, GONE = tunnel_name(EF), tunnel_name(Tunnel("A", "B", "AF1"))
DIRECT, DETOUR = intent(split(lsp("AB"))), intent(split(lsp("ACB")))


@pytest.fixture
def pce():
    with running({"A": {**RSVP, "max_paths": 2}, "C": {**RSVP, "address": "127.0.0.3"}}) as one:
        yield one


def attach(pce, *reports):
    router = RsvpRouter(connect(pce), *reports)
    wait_until_up(pce)
    return router, pce.drivers["A"]


def states(driver, wanted):
    return {name: one.state for name, one in driver.read(wanted, {}).lsps.items()}


def test_a_new_path_is_an_update_in_place_and_removing_the_old_name_spares_it(pce):
    router, driver = attach(pce)
    for wanted in DIRECT, DIRECT, DETOUR:
        assert reconcile(driver, wanted) == {}
    driver.apply(DETOUR, Change(removed_lsps=("EF-AB", NAME)))
    assert states(driver, DETOUR) == {"EF-ACB": State.INSTALLED}
    assert reconcile(driver, intent()) == states(driver, intent()) == {}
    assert router.commands() == [("create", 0), ("update", 101), ("remove", 101)]


def test_bandwidths_follow_the_fractions_and_a_path_keeps_its_lsp(pce):
    router, driver = attach(pce)
    planned = split(lsp("AB", 30), lsp("ACB", 10))
    reconcile(driver, intent(planned))
    moved = replace(planned, shares=tuple(x._replace(fraction=0.5) for x in planned.shares))
    assert driver.read(intent(moved), {}).splits == {EF: {"EF-AB": 0.75, "EF-ACB": 0.25}}
    reconcile(driver, intent(moved))
    assert [one.bytes_per_s for one in driver.connection.lsps()] == [2_500_000] * 2
    reconcile(driver, intent(split(lsp("ACB", 20))))
    assert router.commands()[2:] == [("update", 101), ("update", 102), ("remove", 101)]


def test_two_backups_are_balanced_although_nothing_is_planned_on_them(pce):
    _, driver = attach(pce)
    backups = Split(EF, (Share(lsp("AB", 0), 0.75), Share(lsp("ACB", 0), 0.25)))
    assert reconcile(driver, intent(backups)) == {}
    assert [one.bytes_per_s for one in driver.connection.lsps()] == [93_750, 31_250]


def test_the_old_lsp_stays_until_the_one_that_replaces_it_is_up(pce):
    router, driver = attach(pce, report(1, NAME, rate=1_250_000))
    router.flags, pinned = s.OURS & ~s.UP | s.GOING_UP, intent(split(lsp("ACB", rule="gold")))
    reconcile(driver, pinned)
    assert states(driver, pinned) == {NAME: State.INSTALLED, "EF-ACB": State.PENDING}
    new = driver.connection.lsps()[1]
    router.socket.sendall(report(101, "", s.OURS, new.hops, instance=2, rate=1_250_000))
    wait_for(lambda: states(driver, pinned)["EF-ACB"] == State.INSTALLED, "the report")
    assert driver.read(pinned, {}).splits == {EF: {NAME: 0, "EF-ACB": 1}}
    reconcile(driver, pinned)
    assert router.commands() == [("create", 0), ("remove", 1)]


def test_an_explicit_lsp_beside_the_rest_of_its_trunk_says_who_divides_them(pce):
    _, driver = attach(pce)
    reconcile(driver, both := intent(split(lsp("AB"), lsp("ACB", rule="gold"))))
    details = [one.detail for one in driver.read(both, {}).lsps.values()]
    assert details == ["the router's own steering decides what it carries"] * 2


def test_a_refusal_or_a_signalling_error_leaves_the_old_path(pce):
    router, driver = attach(pce, report(1, NAME, rate=1_250_000))
    router.refusal = 24, 1
    assert "24/1 (unacceptable parameters)" in reconcile(driver, DETOUR)[EF]
    router.refusal, router.signalling_error = None, 8
    assert "RSVP signalling failed" in reconcile(driver, DETOUR)[EF]
    found = driver.read(DETOUR, DIRECT.lsps)
    assert (found.splits, found.outdated_splits) == ({EF: {"EF-AB": 1}}, {EF})
    router.socket.sendall(report(1, "", s.OURS & ~s.UP, error=7, instance=0))
    wait_for(lambda: states(driver, DIRECT) == {"EF-AB": State.FAILED}, "the preemption")


def test_orphans_are_taken_back_and_what_others_made_is_left_alone(pce):
    orphan = s.CREATED | s.UP | s.SYNC
    router, driver = attach(
        pce,
        report(1, NAME, orphan, rate=1_250_000),
        report(2, GONE, orphan),
        report(3, "of another PCE"),
        report(4, tunnel_name(Tunnel("A", "B", "AF2")), s.DELEGATED | s.UP),
    )
    router.refusal = 19, 1
    assert reconcile(driver, DETOUR).keys() == {EF, GONE}
    assert router.commands() == [("take back", 1), ("take back", 2)]
    router.refusal = None
    assert reconcile(driver, DIRECT) == {}
    assert router.commands() == [("take back", 1), ("take back", 2), ("remove", 2)]
    assert (pce.sessions()["A"].lsps, pce.sessions()["A"].other_lsps) == (1, 2)


def test_nothing_is_done_before_synchronization_has_ended(pce):
    with connect(pce) as sock:
        sock.sendall(s.opening() + s.KEEPALIVE + report(1, GONE, s.OURS | s.SYNC))
        wait_for(lambda: pce.sessions()["A"].lsps, "the report")
        with pytest.raises(DeviceError, match="still synchronizing"):
            pce.drivers["A"].apply(DIRECT, Change(splits=(DIRECT.splits[EF],)))


def test_a_router_that_does_not_answer_is_given_up_on():
    with running({"A": RSVP}, timeout="1s") as pce, connect(pce) as sock:
        sock.sendall(s.opening() + s.KEEPALIVE + s.END_OF_SYNC)
        wait_until_up(pce)
        assert reconcile(pce.drivers["A"], DIRECT) == {EF: "the router did not answer within 1 s"}


def test_strangers_second_sessions_and_garbage_leave_a_session_alone(pce):
    router, driver = attach(pce)
    with connect(pce, "127.0.0.9") as stranger:
        assert stranger.recv(99) == b""
    with connect(pce) as second:
        (error,) = s.messages(bytearray(second.recv(99)))
        assert (error.kind, error.objects[0].type) == (Kind.ERROR, 9)
    with connect(pce, "127.0.0.3") as other:
        other.sendall(s.opening() + s.KEEPALIVE + bytes(40))
        wait_for(lambda: "malformed" in pce.sessions()["C"].detail, "the end")
    assert reconcile(driver, DIRECT) == {}
    assert router.commands() == [("create", 0)]


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
def test_only_a_router_with_the_md5_key_connects(tmp_path, host):
    (key := tmp_path / "key").write_text("sesame\n")
    peer = {**RSVP, "address": host, "password_file": str(key)}
    family, listen = (socket.AF_INET6, "[::1]:0") if ":" in host else (socket.AF_INET, f"{host}:0")
    with running({"A": peer}, listen) as pce:
        with pytest.raises(TimeoutError):
            socket.create_connection((host, pce.port), 0.2)
        set_key(sock := socket.socket(family), host, b"sesame")
        sock.connect((host, pce.port))
        RsvpRouter(sock)
        wait_until_up(pce)
    key.write_text("x" * 81)
    with pytest.raises(InputError, match="key:1: a TCP-MD5 key"), running({"A": peer}, listen):
        pass


def test_new_settings_end_only_the_sessions_that_they_concern(pce):
    _, driver = attach(pce)
    RsvpRouter(connect(pce, "127.0.0.3"))
    wait_until_up(pce, "C")
    before, other = pce.settings, pce.drivers["C"].connection
    with running({}) as rival, pytest.raises(InputError, match="already in use"):
        pce.reconfigure(PcepSettings.model_validate({"listen": f"127.0.0.1:{rival.port}"}))
    assert (pce.settings, other.state) == (before, "up")
    peers = {"A": before.peers["A"], "D": Peer(address="127.0.0.4", path_type="rsvp")}
    pce.reconfigure(before.model_copy(update={"peers": peers}))
    RsvpRouter(connect(pce, "127.0.0.4"))
    wait_until_up(pce, "D")
    assert (other.state, pce.drivers["A"], reconcile(driver, DIRECT)) == ("down", driver, {})


@pytest.mark.parametrize(
    ("peer", "wanted", "words"),
    [
        ({}, intent(split(lsp("AB"), lsp("ACB"))), "2 paths, and max_paths is 1"),
        (
            {"sid_depth": 1},
            replace(intent(split(lsp("ACB")), down=("A->B",)), links_held=frozenset({"A->B"})),
            "needs 2 SIDs",
        ),
        ({"sid_depth": 2}, intent(split(lsp("ACDB"))), "needs 3 SIDs"),
        (
            {},
            intent(replace(split(lsp("AB")), prefixes=(PrefixRoute("::/0", (lsp("AB"),)),))),
            "prefix",
        ),
        (
            {},
            intent(split(lsp("AB")), text=NETWORK.replace("router_id: 192.0.2.2, ", "")),
            "B has no router_id",
        ),
    ],
)
def test_objections(peer, wanted, words):
    assert words in PcepDriver(Peer(address="::1", **peer)).objection(wanted, wanted.splits[EF])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"listen": "localhost:4189"}, "write an address and a port"),
        ({"peers": {"A": RSVP, "B": RSVP}}, "both have the address"),
        ({"peers": {"A": {"address": "::1"}}}, "cannot reach"),
        ({"peers": {"A": {"address": "127.0.0.1", "max_paths": 2}}}, "takes one path"),
    ],
)
def test_settings_that_cannot_work(table, words):
    with pytest.raises(ValidationError, match=words):
        PcepSettings.model_validate({"listen": "127.0.0.1:4189", **table})
