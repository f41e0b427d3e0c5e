"""From a measurement to an action, through a real daemon."""

import signal
import time
from datetime import UTC, datetime, timedelta

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.monitoring.servers import PrometheusServer, Snmpd, interface, web_server
from tests.service.test_webhook import receiving

# The plan puts all on A->B, and the way through C is an alternate.
COOL = "Set Exponent 1\nRule cool: If linkLoad > 80% then Rebalance\nSet HoldDown 1s\n"
WARN = 'Rule warn: If linkLoad > 80% then Alert "hot"\n'
GROW = "Rule grow: If OA=BE and classLoad > 90% then Increase Allocation by 50%\n"
DIRECT, DETOUR = ("A->B",), ("A->C", "C->B")


def site(folder, policy, settings="", **options):
    config = write_site(folder, settings, 10, policy)
    return Daemon(config, **options)


def push(daemon, mbps, **more):
    """All of it on A->B, over an interval that begins after the call."""
    daemon.get("lsps")
    time.sleep(0.02)
    rates = {"A->B": mbps, "A->C": 0, "C->B": 0}
    links = [{"link": link, "rate_mbps": rate} for link, rate in rates.items()]
    daemon.post("measurements", {"interval_s": 0.01, "links": links, **more})


def seen(daemon, mbps):
    """The step that saw this rate has ended."""
    daemon.wait_for(lambda: link(daemon)["measured_mbps"] == mbps)


def link(daemon):
    return daemon.get("links?id=A-%3EB")["items"][0]


def split(daemon):
    return {tuple(one["links"]): one["share"] for one in daemon.get("lsps")["items"]}


def log(daemon, kind):
    return daemon.get(f"decisions?kind={kind}")["items"][::-1]


def test_a_hot_link_moves_traffic_and_a_kill_moves_none(tmp_path):
    with site(tmp_path, COOL + GROW) as daemon:
        assert split(daemon) == {DIRECT: 1}
        assert link(daemon)["classes"]["BE"]["scheduler"]["rate_mbps"] == 10
        daemon.wait_for(lambda: log(daemon, "monitoring"))
        said = trunkline("status", "-c", daemon.config).stdout
        assert "nothing yet" in said and "All is well" in said

        push(daemon, 90)
        seen(daemon, 90)
        (moved,), (grown,) = log(daemon, "rebalance"), log(daemon, "allocation")
        assert (moved["rule"], grown["rule"]) == ("cool", "grow")
        assert "A->B is at 90" in moved["text"] and "carries 90" in grown["text"]
        shares, scheduler = split(daemon), link(daemon)["classes"]["BE"]["scheduler"]
        assert shares == pytest.approx({DIRECT: 0.5, DETOUR: 0.5}, abs=0.02)
        assert scheduler["rate_mbps"] == 15
        assert [one["role"] for one in daemon.get("lsps")["items"]] == ["active", "alternate"]
        (estimate,) = daemon.get("measurements?kind=trunks")["items"]
        assert estimate["estimated"] and estimate["rate_mbps"] == pytest.approx(90, rel=0.05)
        assert (estimate["from"], estimate["to"], estimate["class"]) == ("A", "B", "BE")
        assert daemon.call("GET", "forecast").status == 409
        metrics = daemon.call("GET", "/metrics").content.decode()
        assert 'trunkline_actions_total{kind="rebalance"} 1.0' in metrics
        assert 'trunkline_measured_link_utilization_ratio{link="A->B"} 0.9' in metrics

        daemon.kill()
        daemon.start()
        assert (split(daemon), link(daemon)["classes"]["BE"]["scheduler"]) == (shares, scheduler)
        assert not daemon.get("status")["monitoring"]["lacks_measurements"]
        assert len(log(daemon, "monitoring")) == 1


def test_stale_data_does_nothing_and_a_pause_leaves_only_alerts(tmp_path):
    with (
        receiving() as (url, next_alert),
        site(tmp_path, COOL + WARN + GROW, f'webhook.url = "{url}"') as daemon,
    ):
        push(daemon, 99, time=(datetime.now(UTC) - timedelta(minutes=3)).isoformat())
        daemon.wait_for(lambda: not daemon.get("status")["monitoring"]["lacks_measurements"])
        reading = daemon.get("measurements?limit=1")["items"][0]
        assert (reading["rate_mbps"], reading["stale"], reading["age_s"] > 179) == (99, True, True)
        assert link(daemon)["measured_mbps"] is None

        daemon.post("pause")
        for mbps in 90, 91:
            push(daemon, mbps)
            seen(daemon, mbps)
        alert = next_alert()
        assert (alert["kind"], alert["rule"]) == ("alert", "warn")
        assert alert["message"].startswith("hot: A->B is at 90")
        actions = daemon.get("status")["monitoring"]["actions"]
        assert actions["alert"] == sum(actions.values()) == 1
        assert split(daemon) == {DIRECT: 1}

        daemon.post("resume")
        daemon.wait_for(lambda: DETOUR in split(daemon))
        assert len(log(daemon, "alert")) == 1


def test_redimension_plans_for_the_measured_demand_until_the_demands_change(tmp_path):
    policy = "Rule again: If linkLoad > 80% then Redimension"
    with site(tmp_path, policy, 'approval = "always"', ready=False) as daemon:
        daemon.wait_for(lambda: daemon.get("status")["waiting"])
        assert daemon.call("POST", "measurements", {}).status == 503
        daemon.post("approve")
        trunks = [{"from": "A", "to": end, "rate_mbps": x} for end, x in (("B", 150), ("C", 7))]
        push(daemon, 100, trunks=trunks)
        waiting = daemon.wait_for(lambda: daemon.get("status")["waiting"])
        assert (waiting["triggers"], waiting["demands"]) == (["redimension"], "measured")
        decision = log(daemon, "waiting")[-1]
        assert decision["rule"] == "again" and "for the measured demand" in decision["text"]
        used = daemon.call("GET", "plans/2/files/used-demands").content
        assert used == b"from,to,class,bandwidth\nA,B,BE,150\nA,C,BE,7\n"
        assert daemon.call("GET", "forecast").content == used.replace(b"150", b"10")
        daemon.post("approve")

        daemon.kill()
        assert daemon.start().dimension()["decision"]["kind"] == "kept"
        assert daemon.post("what-if", {})["figures"]["moved_mbps"] < 1
        daemon.post("links/down", {"links": ["B->A"]})
        assert daemon.dimension()["plan"]["demands"] == "measured"
        assert daemon.call("PUT", "demands", "from,to,bandwidth\nA,B,11\n").status == 200
        assert daemon.dimension()["plan"]["demands"] == "configured"


def test_pushing_needs_no_more_than_a_push_token(tmp_path):
    policy = "Rule gold: If OA=BE then SetupLSP A -> C -> B 5Mbps\n"
    with site(tmp_path, policy + "If Source=192.0.2.0/24 then UseLSP gold") as daemon:
        (binding,) = daemon.get("bindings")["items"]
        assert binding["lsps"] == [daemon.get("lsps?rule=gold")["items"][0]["name"]]
        token, reader = (
            daemon.post("tokens", {"name": x, "role": x})["token"] for x in ("push", "read")
        )
        for method, path in ("GET", "status"), ("GET", "measurements"), ("POST", "pause"):
            assert daemon.call(method, path, token=token).status == 403
        assert daemon.call("POST", "measurements", {}, token=reader).status == 403
        rows = b'{"links": [{"link": "A->B", "rate_mbps": 5}, {"link": "X", "rate_mbps": 5}]}'
        for padding in b"", b" " * 2**20:
            receipt = daemon.call("POST", "measurements", rows + padding, token=token).json
            assert receipt["accepted"] == 1 and "'X'" in receipt["ignored"][0]
            for bad in rows.replace(b"5", b"-5"), rows[:-1], b"[" * 9999, b"\xff", b'{"x": 1}':
                assert daemon.call("POST", "measurements", bad + padding, token=token).status == 422
        for encoding in "utf-8-sig", "utf-16":
            assert daemon.post("measurements", rows.decode().encode(encoding))["accepted"] == 1
        too_long = {"Content-Length": str(32 * 2**20 + 1)}
        assert daemon.call("POST", "measurements", token=token, headers=too_long).status == 413
        (source,) = daemon.get("measurements/sources")["items"]
        assert (source["source"], source["state"]) == ("push", "partial")


def test_snmp_moves_traffic_reports_a_cut_and_is_missed(tmp_path):
    played = {1: interface("direct", 90, "A->B"), 2: interface("detour", 0, "A->C")}
    with Snmpd(tmp_path, played) as agent:
        settings = f"""[monitoring]\ninterval = "1s"\n[monitoring.snmp.routers.A]
            address = "127.0.0.1"\nport = {agent.port}\ncounter_refresh = "0s"\ntimeout = "1s"
            version = "2c"\ncommunity_file = "community"\n"""
        with site(tmp_path, COOL, settings) as daemon:
            daemon.wait_for(lambda: DETOUR in split(daemon), 30)
            agent.play(played | {1: interface("direct", 0, "A->B", status=2)})
            daemon.wait_for(lambda: "A->B" in daemon.get("status")["plan"]["links_down"], 30)
            assert log(daemon, "link")[0]["text"] == "Monitoring (snmp) reports A->B as down."
            assert split(daemon) == {DETOUR: 1}
            agent.stop()
            (alarm,) = daemon.wait_for(lambda: daemon.get("status")["alarms"], 30)
            assert alarm["about"] == "monitoring" and "snmp:A" in alarm["text"]


def test_prometheus_is_taken_up_at_a_reload(tmp_path):
    def export(request):
        head = b"HTTP/1.0 200 OK\r\nContent-Type: text/plain; version=0.0.4\r\n\r\n"
        request.wfile.write(head + b'bits{link="A->B"} 90e6\nbits{link="A->C"} 0\n')

    with (
        web_server(export) as exporter,
        PrometheusServer(tmp_path, exporter) as server,
        site(tmp_path, COOL) as daemon,
    ):
        settings = f"""[monitoring]\ninterval = "1s"\n[monitoring.prometheus]
            url = "{server.url}"\nlinks_query = "bits"\nwindow = "1s"\n"""
        daemon.config.write_text(daemon.config.read_text() + settings)
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for(lambda: DETOUR in split(daemon), 40)
        assert daemon.get("measurements")["items"][0]["source"] == "prometheus"
        assert daemon.get("status")["monitoring"]["sources"] == {"ok": 1}


def test_a_backup_takes_over_even_during_a_pause(tmp_path):
    with site(tmp_path, "Set Exponent 1\nRule safe: If OA=BE then Protect Link") as daemon:
        _, backup = daemon.get("plan")["periods"][0]["trunks"][0]["lsps"]
        daemon.post("pause")
        daemon.post("measurements", {"status": [{"link": "A->B", "status": "down"}]})
        assert daemon.wait_for(lambda: log(daemon, "failover"))[0]["rule"] == "safe"
        daemon.kill()
        listed = daemon.start().get("lsps")["items"]
        assert [one["share"] for one in listed] == [0, 1]
        assert (listed[1]["role"], listed[1]["name"]) == ("backup", backup["name"])
