"""Whole plans through the public API: rules, reasons, periods and odd networks."""

import pytest

P1 = "If OA=EF and Ingress=4 and Egress=6 then SetupLSP 4-9-7-6 2Mbps"
P2 = "If maxLinkLoad > 80% then Increase Exponent by 1"


def test_p1_takes_its_bandwidth_out_of_the_trunk(plan):
    (period,) = plan("4,6,EF,10", P1)
    explicit, *others = period["trunks"][0]["lsps"]
    assert explicit["links"] == ["4->9", "9->7", "7->6"]
    assert (explicit["bandwidth_mbps"], explicit["rule"]) == (2, period["rules"][0]["name"])
    assert sum(lsp["bandwidth_mbps"] for lsp in others) == pytest.approx(8)
    assert period["summary"]["objective"] == pytest.approx(0.075**2 + 3 * 0.025**2, rel=1e-3)


@pytest.mark.parametrize(
    ("demands", "failed", "why"),
    [("4,6,EF,1", [], "the trunk has only 1 Mbit/s"), ("4,6,EF,10", ["9->7"], "9->7 is down")],
)
def test_p1_fails_with_the_reason(plan, demands, failed, why):
    (period,) = plan(demands, P1, failed_links=failed)
    assert period["rules"][0]["outcome"] == "failed"
    assert why in period["rules"][0]["detail"]
    assert period["summary"]["unplaced_mbps"] == 0


def test_p2_raises_the_exponent_no_further_than_needed(plan):
    # The direct link takes 1 / (1 + 3 ^ (-1 / (n - 1))): 88.8, 82.7 and 79.6 of 140 from n = 3.
    (period,) = plan("4,6,BE,140", P2)
    assert period["summary"]["exponent"] == 5
    assert period["summary"]["max_utilization"] <= 0.8
    assert (period["rules"][0]["outcome"], period["rules"][0]["firings"]) == ("applied", 3)


def test_p2_is_met_even_when_that_takes_a_steep_objective(plan):
    (period,) = plan("4,6,BE,159.8", P2)
    assert period["rules"][0]["outcome"] == "applied"
    assert period["summary"]["max_utilization"] <= 0.8
    assert period["summary"]["gap"] <= 0.001


def test_p2_out_of_reach_says_what_is_possible_and_keeps_the_best_plan(plan):
    (period,) = plan("4,6,BE,180", P2)
    assert period["rules"][0]["outcome"] == "failed"
    assert "out of reach: the best possible maxLinkLoad is 90" in period["rules"][0]["detail"]
    assert period["summary"]["max_utilization"] == pytest.approx(0.9, rel=1e-3)


def test_a_rule_that_cannot_help_ends(plan):
    (period,) = plan("4,6,BE,100", "If meanLinkLoad > 1% then Increase MaxPaths by 1")
    assert period["rules"][0]["outcome"] == "failed"


def test_a_delay_limit_in_the_demands_binds_or_is_the_reason(plan):
    (period,) = plan("4,6,EF,10,20\n6,4,EF,10,12", header="class,bandwidth,max_delay")
    served, unserved = period["trunks"]
    assert [lsp["links"] for lsp in served["lsps"]] == [["4->9", "9->7", "7->6"]]
    assert unserved["reason"].startswith("the lowest delay is 15 ms; the demand allows 12 ms")


def test_each_named_period_and_the_rest_of_the_time_get_a_configuration(plan):
    periods = plan("4,6,10,\n4,6,5,day", header="bandwidth,period")
    demand = {period["name"]: period["trunks"][0]["demand_mbps"] for period in periods}
    assert demand == {"day": 15, "default": 10}


def test_odd_links_and_demands_are_all_planned(plan):
    network = """\
nodes: [{name: A}, {name: B}, {name: NO}, {name: "007"}]
links:
  - {from: A, to: B, capacity: 10, oneway: true}
  - {from: A, to: B, capacity: 30, oneway: true}
  - {from: B, to: A, capacity: 5, oneway: true}
  - {from: B, to: B, capacity: 10}
  - {from: B, to: NO, capacity: 0}
"""
    demands = "A,B,20\nB,A,6\nA,A,3\nB,007,0\nA,NO,1\nA,007,1"
    (period,) = plan(demands, "Set Objective MinMax", network, "bandwidth")
    assert {(trunk["from"], trunk["to"]): trunk["reason"] for trunk in period["trunks"]} == {
        ("A", "B"): None,
        ("A", "NO"): "every path has a link without capacity",
        ("A", "007"): "the network has no path to the egress",
        ("B", "A"): "no room on B->A",
    }
    assert period["summary"]["bottleneck"] == ["B->A"]


def test_the_baseline_splits_at_every_hop_over_equal_costs(plan):
    links = ["A B", "A C", "B D", "B E", "C E", "D F", "E F"]
    rows = "".join("  - {{from: {}, to: {}, capacity: 100}}\n".format(*x.split()) for x in links)
    (period,) = plan("A,F,BE,80", network=f"links:\n{rows}")
    load = {link["id"]: link["baseline_load_mbps"] for link in period["links"]}
    assert [load[link.replace(" ", "->")] for link in links] == [40, 40, 20, 20, 40, 20, 60]
