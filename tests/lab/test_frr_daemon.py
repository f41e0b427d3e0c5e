"""A real `trunkline run` programs FRR's pathd."""

import pytest

from tests.daemon_process import Daemon, write_site
from tests.lab.frr import DYNAMIC_POLICY, LABELS, OPERATORS, OPERATORS_POLICY, PCE, ROUTER, frr_lab
from tests.routers.pcep.square import NETWORK, lsp

pytestmark = pytest.mark.lab

SETTINGS = f"""
[routers.pcep]
listen = "{PCE}:4189"
[routers.pcep.peers.A]
address = "{ROUTER}"
"""
GOLD = "Rule gold: If OA=EF then SetupLSP {} 10Mbps\n"


@pytest.fixture
def lab(tmp_path):
    config = write_site(tmp_path, SETTINGS, policy=GOLD.format("A-C-B"))
    (tmp_path / "network.yaml").write_text(NETWORK)
    (tmp_path / "demands.csv").write_text("from,to,class,bandwidth\nA,B,EF,10\n")
    with frr_lab(tmp_path / "pcep.pcap") as (frr, capture), Daemon(config) as daemon:
        yield frr, capture, daemon
        assert capture.complaints() == []


def set_policy(daemon, text):
    (daemon.site / "policies" / "site.policy").write_text(text)


def wait_for_path(daemon, path):
    """Until the router has accepted it, which is as far as FRR gets without kernel MPLS."""

    def accepted():
        lsps = [one for one in daemon.get("lsps")["items"] if one["from"] == "A"]
        return [(x["links"], x["state"], "going up" in (x["reason"] or "")) for x in lsps]

    daemon.wait_for(lambda: accepted() == [([*lsp(path).links], "pending", True)])


def test_a_rule_is_set_up_moved_and_removed_and_restarts_leave_nothing_behind(lab):
    frr, capture, daemon = lab
    frr.start(OPERATORS_POLICY)
    wait_for_path(daemon, "ACB")
    _, gold = with_gold = frr.policies()
    assert daemon.get("lsps")["items"][0]["reason"].endswith(f"steers to colour {gold[1]}")
    set_policy(daemon, GOLD.format("A-C-D-B"))
    wait_for_path(daemon, "ACDB")
    assert capture.values("pcep.msg == 11", LABELS) == ["16003", "16004", "16002"]

    with frr.frozen():
        assert daemon.stop() == 0
        daemon.start()
    wait_for_path(daemon, "ACDB")
    assert frr.policies() == with_gold == [OPERATORS, gold]
    assert [x for x in capture.values(f"ip.src == {PCE}", "pcep.msg") if int(x) > 2] == ["12", "11"]

    frr.kill("pathd")
    frr.start(OPERATORS_POLICY)
    daemon.wait_for(lambda: frr.policies() == with_gold)

    set_policy(daemon, "# No rule.\n")
    daemon.wait_for(lambda: [color for _, color, _ in frr.policies()] == [7, 146])
    set_policy(daemon, GOLD.format("A-C-B"))
    daemon.wait_for(lambda: frr.policies() == with_gold)

    with frr.frozen():
        daemon.kill()
        set_policy(daemon, "# No rule.\n")
        (daemon.site / "demands.csv").write_text("from,to,bandwidth\nD,B,10\n")
        daemon.start()
    daemon.wait_for(lambda: frr.policies() == [OPERATORS])
    assert "Segment-List: OWN" in frr.details()
    assert capture.values("pcep.msg == 6", "pcep.error.type") == []


def test_a_request_gets_the_room_that_the_plan_leaves(lab):
    frr, capture, daemon = lab
    # C->B has 150 Mbit/s, of which the rule takes 10.
    frr.start(DYNAMIC_POLICY.format(8, 145 * 125_000))
    daemon.wait_for(lambda: "asked for a path" in daemon.log)
    assert capture.values("pcep.msg == 4", LABELS) == ["16003", "16004", "16002"]
