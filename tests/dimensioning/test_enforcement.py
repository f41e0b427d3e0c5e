"""Each statement's effect on a plan, with figures that can be worked out by hand."""

import pytest

import trunkline

ONE_LINK = "links: [{from: A, to: B, capacity: 100, oneway: true}]"
THREE_CLASSES = "A,B,EF,10\nA,B,AF1,10\nA,B,BE,20"
DIRECT, AROUND = ["4->6"], ["4->9", "9->7", "7->6"]


def paths(trunk):
    return [lsp["links"] for lsp in trunk["lsps"]]


def ranges(period):
    shares = period["links"][0]["classes"].items()
    return {name: (round(one["min_mbps"], 4), round(one["max_mbps"], 4)) for name, one in shares}


@pytest.mark.parametrize(
    ("policy", "reason"),
    [
        ("Rule voice: Set MaxDelay 12ms", "the lowest delay is 15 ms; rule voice allows 12 ms"),
        ("Rule v: Set MaxDelay 14.999", "the lowest delay is just over 15 ms; rule v allows 15 ms"),
        (
            "Rule v: Set MaxDelay 20ms\nRule geo: Avoid Node 9",
            "the lowest delay is 30 ms; rule v allows 20 ms; "
            "a better path uses something that is avoided: node 9 (rule geo)",
        ),
        (
            "Rule v: Set MaxDelay 20ms, Set MaxHops 2",
            "no path was found that keeps to the limits on hop count (rule v allows 2) "
            "and delay (rule v allows 20 ms) at once",
        ),
        (
            "Rule v: Set MaxDelay 20ms\nRule e: Set HopEstimate Maximum",
            "the lowest hop count is 1; rule v allows 20 ms, which rule e turns into 0 hops",
        ),
        ("Rule geo: Avoid Node 9, Avoid Link 4-6", "every path uses something that is avoided: "),
        ("Rule cap: Allocate max 0%", "no share for EF; rule cap allows EF 0 Mbit/s on 4->6"),
        ("Rule own: If OA=BE then Allocate min 100%", "rule own keeps 100 Mbit/s of 4->6 for BE"),
        ("Drain Link 4-6, Drain Link 4->9", "every path has a link that is down or drained"),
    ],
)
def test_a_trunk_without_a_path_is_told_why(plan, policy, reason):
    (period,) = plan("4,6,EF,10", policy)
    assert period["trunks"][0]["unplaced_mbps"] == 10
    assert reason in period["trunks"][0]["reason"]


def test_the_tighter_of_the_demands_and_the_policys_limit_holds(plan):
    header = "class,bandwidth,max_delay"
    (period,) = plan("4,6,EF,10,12\n6,4,EF,10,99", "Set MaxDelay 20ms", header=header)
    assert period["trunks"][0]["reason"].endswith("the demand allows 12 ms")
    assert paths(period["trunks"][1]) == [["6->7", "7->9", "9->4"]]


def test_a_hop_estimate_flags_the_lsps_that_miss_their_bound(plan):
    # The mean link takes 11.25 ms, so 20 ms is one hop: the direct link, which takes 30 ms.
    (period,) = plan("4,6,EF,10", "Rule v: Set MaxDelay 20ms, Set HopEstimate Average")
    (lsp,) = period["trunks"][0]["lsps"]
    assert lsp["links"] == DIRECT
    assert lsp["misses"] == "the path's delay is 30 ms; rule v allows 20 ms"
    (period,) = plan("4,6,EF,10", "Set MaxDelay 20ms, Set HopEstimate Percentile 50")
    misses = {len(lsp["links"]): "misses" in lsp for lsp in period["trunks"][0]["lsps"]}
    assert misses == {1: True, 3: False}


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ("", {"EF": (10, 25), "AF1": (10, 25), "BE": (20, 50)}),
        ("Set SpareCapacity Equal", {"EF": (10, 30), "AF1": (10, 30), "BE": (20, 40)}),
        (
            "Set SpareCapacity {EF 20%, AF1 30%, BE 50%}",
            {"EF": (10, 22), "AF1": (10, 28), "BE": (20, 50)},
        ),
        ("Set SpareCapacity {EF 50%}", {"EF": (10, 40), "AF1": (10, 20), "BE": (20, 40)}),
        (
            "Set SpareCapacity {EF 10%, AF1 0%, BE 40%}",
            {"EF": (10, 16), "AF1": (10, 10), "BE": (20, 44)},
        ),
        ("If OA=EF then Allocate min 20%", {"EF": (20, 40), "AF1": (10, 20), "BE": (20, 40)}),
        ("If OA=BE then Allocate max 30", {"EF": (10, 35), "AF1": (10, 35), "BE": (20, 30)}),
        (
            "If OA=NC then Allocate min 10% max 10%",
            {"NC": (10, 10), "EF": (10, 22.5), "AF1": (10, 22.5), "BE": (20, 45)},
        ),
        ("If OA=BE then Overprovision 50%", {"EF": (10, 20), "AF1": (10, 20), "BE": (30, 60)}),
    ],
)
def test_class_ranges(plan, policy, expected):
    assert ranges(plan(THREE_CLASSES, policy, ONE_LINK)[0]) == expected


@pytest.mark.parametrize(("peak", "maximums"), [(40, (50, 50)), (500, (70, 30))])
def test_spare_capacity_goes_to_peaks_first(plan, peak, maximums):
    header = "class,bandwidth,max_bandwidth"
    (period,) = plan(f"A,B,EF,15,{peak}\nA,B,BE,30,", "", ONE_LINK, header)
    assert ranges(period) == {"EF": (15, maximums[0]), "BE": (30, maximums[1])}


@pytest.mark.parametrize(
    ("policy", "unplaced", "reason"),
    [
        ("", [0, 20, 80], "no room on A->B"),
        ("Set Reduction Proportional", [20, 40, 40], "no room on A->B"),
        ("Rule r: If OA=BE then Allocate min 30%", [0, 50, 50], "no room on A->B"),
        ("Rule r: Allocate max 25%", [15, 55, 55], "on A->B; rule r allows BE 25 Mbit/s on A->B"),
        ("Rule r: If OA=NC then Allocate min 10", [0, 30, 80], "keeps 10 Mbit/s of A->B for NC"),
    ],
)
def test_overload_follows_reduction_and_allocate(plan, policy, unplaced, reason):
    (period,) = plan("A,B,EF,40\nA,B,AF1,80\nA,B,BE,80", policy, ONE_LINK)
    cut = [trunk["unplaced_mbps"] for trunk in period["trunks"]]
    assert cut == pytest.approx(unplaced, abs=0.01)
    assert period["trunks"][-1]["reason"].endswith(reason)


def test_an_explicit_lsp_crosses_what_is_avoided_only_with_a_higher_priority(plan):
    rules = "Rule pin priority {}: SetupLSP 4-9-7-6 2M\nRule geo priority 5: Avoid Node 9"
    assert paths(plan("4,6,EF,10", rules.format(9))[0]["trunks"][0]) == [AROUND, DIRECT]
    (period,) = plan("4,6,EF,10", rules.format(1))
    assert paths(period["trunks"][0]) == [DIRECT]
    assert period["rules"][0]["detail"] == "the path uses node 9, which rule geo avoids"


def test_periods_and_drain_windows_each_get_a_configuration(plan):
    policy = """
        Period day Mon-Fri 08:00-18:00
        If Period=DAY then Set MaxHops 1
        Rule works: During 2027-01-11 07:00 to 2027-01-11 09:00 Drain Link 4-9
        During 2027-02-07 02:00 to 2027-02-07 04:00 Drain Link 4->6
    """
    periods = plan("4,6,10,\n4,6,5,Day", policy, header="bandwidth,period")
    found = {
        one["name"]: (one["trunks"][0]["demand_mbps"], sorted(paths(one["trunks"][0])))
        for one in periods
    }
    assert found == {
        "day": (15, [DIRECT]),
        "default": (10, [DIRECT, AROUND]),
        "default, draining 4-9": (10, [DIRECT]),
        "day, draining 4-9": (15, [DIRECT]),
        "default, draining 4->6": (10, [AROUND]),
    }
    assert periods[3]["when"] == {"period": "day", "drained": ["4->9", "9->4"]}
    works = [rule["outcome"] for one in periods for rule in one["rules"] if rule["name"] == "works"]
    assert works == ["not-matched", "not-matched", "applied", "applied", "not-matched"]


def test_periods_that_fill_the_week_leave_no_default(plan):
    policy = """
        Period day daily 06:00-22:00
        Period night daily 22:00-06:00
        If Period=night then Drain Link 4-6
    """
    day, night = plan("4,6,EF,10", policy)
    assert (day["name"], len(paths(day["trunks"][0]))) == ("day", 2)
    assert (night["name"], paths(night["trunks"][0])) == ("night", [AROUND])


def test_a_drain_of_an_unknown_link_fails(plan):
    (period,) = plan("4,6,EF,10", "During 2027-01-10 02:00 to 2027-01-10 04:00 Drain Link 4-7")
    assert period["rules"][0]["outcome"] == "failed"
    assert period["rules"][0]["detail"] == "the network has no link between 4 and 7"


def test_a_period_of_the_demands_that_the_policy_lacks_is_an_error(plan):
    with pytest.raises(trunkline.InputError, match=r"d\.csv:2: .* no period 'dya'; did you mean"):
        plan("4,6,5,dya", "Period day Mon-Fri 08:00-18:00", header="bandwidth,period")
