import asyncio
import socket
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from tests.monitoring.line import NETWORK, eventually, monitor_of, network_of, now
from tests.monitoring.servers import SECRETS, USERS, V2C, V3, Snmpd, interface
from trunkline.monitoring.health import SourceError, State
from trunkline.monitoring.readings import Kind, Source
from trunkline.monitoring.settings import SnmpRouter
from trunkline.monitoring.snmp import interfaces as mib
from trunkline.monitoring.snmp.router import Router
from trunkline.monitoring.snmp.session import Credentials, Engine, Session

QUICK = {"counter_refresh": "0s", "timeout": "1s"}


def router_of(agent, keys, clock=now):
    settings = SnmpRouter.model_validate({**agent.place, **QUICK, **keys}, context=agent.folder)
    engine = Engine(Credentials.read(settings))
    return Router("A", settings, Session(engine, settings), 60, clock), closing(engine)


def rates_of(poll):
    return {
        link: (mbps, end - start)
        for one in poll.readings
        if one.kind is Kind.LINKS
        for link, mbps, start, end in zip(*one.names, one.values, one.start, one.end, strict=True)
    }


def test_real_traffic_is_counted_over_both_versions(tmp_path):
    kernel = Path("/sys/class/net/lo/statistics/tx_bytes")
    speed = f"override .1.3.6.1.2.1.31.1.1.1.15.{socket.if_nametoindex('lo')} uinteger 400000"

    async def count(agent):
        made = [router_of(agent, {**keys, "interfaces": {"A->B": "lo"}}) for keys in (V2C, V3)]
        with made[0][1], made[1][1], socket.socket(type=socket.SOCK_DGRAM) as sink:
            await asyncio.gather(*(router.poll(NETWORK) for router, _ in made))
            sink.bind(("127.0.0.1", 0))
            sent = sum(sink.sendto(bytes(50_000), sink.getsockname()) for _ in range(400))
            await asyncio.sleep(3.6)  # snmpd's cache
            return sent, [rates_of(await router.poll(NETWORK)) for router, _ in made]

    before = int(kernel.read_text())
    with Snmpd(tmp_path, more=speed) as agent:
        sent, found = asyncio.run(count(agent))
    for rates in found:
        assert rates.keys() == {"A->B", "B->A"}
        for mbps, seconds in rates.values():
            assert sent <= mbps * seconds * 125_000 <= int(kernel.read_text()) - before


def test_protocols_and_wrong_credentials(tmp_path):
    async def ask(keys):
        router, engine = router_of(agent, keys)
        with engine:
            try:
                return (await router.poll(NETWORK)).link_count
            except SourceError as error:
                return str(error)

    async def ask_all(every):
        return await asyncio.gather(*map(ask, every))

    right = [
        {**V3, "user": f"{auth}.{privacy}", "auth_protocol": auth, "privacy_protocol": privacy}
        for auth, privacy in USERS
    ]
    wrong = [
        {**V2C, "community_file": "auth"},
        {**V3, "privacy_password_file": "auth"},
        {**V3, "auth_password_file": "privacy"},
        {**V3, "user": "nobody"},
        {**V3, "privacy_protocol": "none"},
    ]
    with Snmpd(tmp_path, {1: interface("e1", 1, "A->B")}) as agent:
        assert [asyncio.run(ask(keys)) for keys in right] == [2] * len(USERS)
        for said in asyncio.run(ask_all(wrong)):
            assert "credentials" in said
            assert not any(secret in said for secret in SECRETS.values())


def test_wrap_clock_step_renumbering_reset_and_restart(tmp_path):
    step = timedelta()

    async def story(agent):
        nonlocal step
        router, engine = router_of(
            agent, {**V3, "interfaces": {"A->B": "Port e1"}}, lambda: now() + step
        )

        async def later():
            await asyncio.sleep(0.55)
            poll = await router.poll(NETWORK)
            return rates_of(poll).get("A->B", [None])[0], " ".join(poll.problems)

        steady = pytest.approx(100, rel=0.3)
        with engine:
            await router.session.get([mib.SYS_UP_TIME])
            agent.play({1: interface("e1", 100, octets=2**64 - 6_000_000)})
            await router.poll(NETWORK)
            step = timedelta(hours=-1)
            assert (await later())[0] == steady
            # The old index now counts more, but not too much for its speed.
            agent.play({1: interface("e2", 800), 7: interface("e1", 100)})
            assert "ifIndex changed" in (await later())[1]
            assert (await later())[0] == steady
            agent.play({7: interface("e1", 100, octets=40_000_000, discontinuity=9)})
            assert "was reset" in (await later())[1]
            await later()
            agent.stop()
            agent.start()
            mbps, problems = await later()
            assert mbps is None
            assert "restarted" in problems
            assert (await later())[0] == steady

    with Snmpd(tmp_path, {}) as agent:
        asyncio.run(story(agent))


def test_a_dead_router_delays_no_other(tmp_path):
    played = {1: interface("e1", 200, "A->B"), 2: interface("e2", 0, "A->C", status=7)}
    with Snmpd(tmp_path, played) as agent, socket.socket(type=socket.SOCK_DGRAM) as mute:
        mute.bind(("127.0.0.1", 0))
        dead = {**agent.place, "port": mute.getsockname()[1], "timeout": "5min"}
        routers = {"B": dead, "A": agent.place, "Z": agent.place}
        table = {"interval": "1s", "snmp": {**V2C, **QUICK, "routers": routers}}
        with closing(monitor_of(table, tmp_path)) as monitor:
            shown = eventually(lambda: monitor.view(Kind.LINKS, now())[1])
            assert {one.names["link"]: (one.value, one.source) for one in shown} == {
                "A->B": (pytest.approx(200, rel=0.3), Source.SNMP),
                "B->A": (pytest.approx(100, rel=0.3), Source.SNMP_FAR_END),
                "A->C": (0, Source.SNMP),
            }
            assert monitor.link_status(now()) == {"A->B": True, "B->A": True, "A->C": False}
            states = [one.state for one in monitor.health(now())]
            assert states == [State.OK, State.WAITING, State.FAILED]
            assert mute.recv(2000, socket.MSG_DONTWAIT)


def test_which_interface_carries_which_link():
    ids = "A->B", "B->A", "A->B#2", "B->A#2", "A->C", "A->C#2", "C->A", "A->D", "A->E"
    network = network_of(*ids, names={"A->B#2": "north", "B->A#2": "north"})
    aliases = {1: "B->A", 2: "north", 3: "A->C", 4: "A->D", 5: "A->D", 6: "A->E"}
    texts = {mib.IF_ALIAS: aliases, mib.IF_NAME: {9: "e9"}}
    found, problems = mib.match_interfaces(network, 0, {"A->E": "e9", "B->C": "e1"}, texts)
    indices = {link.id: one.index for link, one in found.items()}
    assert indices == {"A->B": 1, "B->A": 1, "A->B#2": 2, "B->A#2": 2, "A->C": 3, "A->E": 9}
    assert problems == [
        "'B->C' is not a link of this router",
        "A->C#2 has no interface, since no ifAlias names it",
        "A->D has no interface, since several interfaces are called 'A->D'",
    ]
