"""On a triangle, where every figure can be worked out by hand."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.command_line import TRIANGLE
from trunkline.errors import InputError
from trunkline.replay.failures import parse_failure
from trunkline.replay.inputs import read_inputs
from trunkline.replay.running import run_replay
from trunkline.sources import Sources

MONDAY = datetime(2027, 1, 4, tzinfo=UTC)
MIN_MAX = "Set Objective MinMax\n"
EAGER = MIN_MAX + "Rule eager: If linkLoad > 0% then Rebalance\n"


@pytest.fixture
def replay(tmp_path):
    def run(header, rows, policy=MIN_MAX, demands=None, fail=(), minutes=None, network=TRIANGLE):
        times = [MONDAY + timedelta(minutes=x) for x in minutes or range(0, 5 * len(rows), 5)]
        lines = [f"{time.isoformat()},{row}\n" for time, row in zip(times, rows, strict=True)]
        files = {"n.yaml": network, "p.policy": policy, "d.csv": demands or ""}
        for name, text in {**files, "s.csv": f"time,{header}\n" + "".join(lines)}.items():
            (tmp_path / name).write_text(text)
        sources = Sources(
            tmp_path / "n.yaml", demands and tmp_path / "d.csv", (str(tmp_path / "p.policy"),)
        )
        inputs = read_inputs(sources, tmp_path / "s.csv", print)
        failures = [parse_failure(x, inputs.network, inputs.traffic.timeline, UTC) for x in fail]
        return run_replay(inputs, failures)

    return run


def column(result, name):
    return pytest.approx([getattr(sample, name) for sample in result.samples], abs=2e-3)


def decided(result, kind):
    return [(f"{x.time:%H:%M}", x.rule) for x in result.decisions if x.kind == kind]


def test_a_fixed_plan_against_both_yardsticks(replay):
    result = replay("A->B,C->B", ["100,0", "300,0", ",50", "0,0"])
    # C->B has no trunk in the plan, so it takes its shortest path. The empty cell repeats 300.
    assert column(result, "max_utilization") == [0.5, 1.5, 2.0, 0]
    assert column(result, "baseline_max_utilization") == [1, 3, 3, 0]
    assert column(result, "optimum_max_utilization") == [0.5, 1.5, 1.75, 0]
    assert [round(x.overload_mbps) for x in result.samples] == [0, 150, 200, 0]
    assert (result.changes, result.trunkline.overloaded_samples) == (0, 2)


def test_a_sample_is_routed_before_it_is_seen(replay):
    rows = ["80,1", "80,60", "80,60", "80,60"]
    fixed, reacting = replay("A->B,C->B", rows), replay("A->B,C->B", rows, EAGER)
    assert reacting.samples[:2] == fixed.samples[:2]
    assert reacting.samples[2].max_utilization < fixed.samples[2].max_utilization - 0.1
    assert reacting.samples[2].changes in (1, 2)
    assert decided(reacting, "rebalance")[0] == ("00:10", "eager")


@pytest.mark.parametrize("seed", range(3))
def test_a_later_sample_changes_no_earlier_result(replay, seed):
    random = np.random.default_rng(seed)
    policy = EAGER + "Dimension every 35min\nIf linkLoad > 70% then Redimension\n"
    rows = [",".join(map(str, row)) for row in random.uniform(0, 90, (24, 3))]
    cut = int(random.integers(14, 23))
    one, other = (
        replay("A->B,C->B,B->A", these, policy, fail=["A-C from 2027-01-04T00:20 for 15min"])
        for these in (rows, rows[:cut] + ["170,3,0"] * (24 - cut))
    )
    assert one.samples[:cut] == other.samples[:cut]
    assert one.samples[cut].changes == other.samples[cut].changes
    assert one.samples[cut:] != other.samples[cut:]
    time = one.samples[cut].time
    earlier = [[x for x in result.decisions if x.time <= time] for result in (one, other)]
    assert earlier[0] == earlier[1]
    assert {"rebalance", "redimension", "plan"} <= {x.kind for x in earlier[0]}


def test_a_failure_moves_traffic_to_surviving_paths_and_then_brings_a_plan(replay):
    result = replay("A->B", [80] * 5, fail=["A-C from 2027-01-04T00:05 for 10min"])
    assert column(result, "max_utilization") == [0.4, 0.8, 0.8, 0.8, 0.4]
    assert [bool(x.changes) for x in result.samples] == [False, False, True, False, True]
    assert result.samples[1].links_down == ("A->C", "C->A")
    assert [time for time, _ in decided(result, "plan")] == ["00:00", "00:10", "00:20"]


def test_without_a_surviving_path_traffic_takes_the_igp_or_is_lost(replay):
    fail = ["A->B from 2027-01-04T00:05", "C->B from 2027-01-04T00:12 for 1min"]
    result = replay("A->B", [80] * 4, "Set MaxHops 1", fail=fail)
    assert [x.busiest_link for x in result.samples] == ["A->B", "A->C", None, "A->C"]
    assert column(result, "lost_mbps") == [0, 0, 80, 0]


def test_the_first_plan_knows_only_of_earlier_failures(replay):
    assert replay("A->B", [80] * 2, fail=["A-C"]).plans == 1
    assert replay("A->B", [80] * 2, fail=["A-C from 2027-01-04T00:00"]).plans == 2


def test_periods_and_drains_switch_configurations(replay):
    policy = MIN_MAX + (
        "Period early daily 00:05-00:10\nIf Period=early then Set MaxHops 1\n"
        "During 2027-01-04 00:15 to 2027-01-04 00:20 Drain Link A-B\n"
    )
    result = replay("A->B", [80] * 5, policy)
    assert column(result, "max_utilization") == [0.4, 0.8, 0.4, 0.8, 0.4]
    assert (result.samples[1].busiest_link, result.samples[3].busiest_link) == ("A->B", "A->C")
    assert (len(decided(result, "switch")), result.plans) == (4, 1)


def test_scheduled_dimensioning_follows_the_history_once_there_is_enough(replay):
    policy, demands = MIN_MAX + "Rule often: Dimension every 40min", "from,to,bandwidth\nA,B,80\n"
    result = replay("A->B", [40] * 17, policy, demands)
    planned = [x.text.rpartition(" ")[2] for x in result.decisions]
    assert planned == ["40%.", "40%.", "20%."]
    assert decided(result, "plan")[1:] == [("00:40", "often"), ("01:20", "often")]


def test_a_request_dimensions_with_the_measured_demand(replay):
    policy = MIN_MAX + "Rule hot: If linkLoad > 90% then Redimension"
    result = replay("A->B,C->B", ["80,0", "80,60", "80,60"], policy)
    assert column(result, "max_utilization") == [0.4, 1.0, 0.7]
    assert decided(result, "plan")[1:] == [("00:10", "hot")]


def test_a_quiet_trunk_stays_on_its_explicit_lsp_in_a_plan_for_the_measured_demand(replay):
    policy = MIN_MAX + "SetupLSP A-C-B 30Mbps\nRule hot: If linkLoad > 90% then Redimension"
    result = replay("A->B,C->A", ["30,1", "4,95", "50,0"], policy)
    assert decided(result, "plan")[1:] == [("00:10", "hot")]
    assert "Failed" not in result.decisions[-1].text
    assert column(result, "max_utilization") == [0.3, 0.95, 0.5]


def test_a_gap_restarts_the_wait_of_a_rule(replay):
    policy = 'If linkLoad > 10% for 15min then Alert "hot"'
    steady = replay("A->B", [80] * 5, policy)
    broken = replay("A->B", [80] * 5, policy, minutes=[0, 5, 30, 35, 60])
    assert (len(decided(steady, "alert")), len(decided(broken, "alert"))) == (1, 0)


def test_a_wide_series_is_split_over_the_classes_of_the_demands(replay):
    demands = "from,to,class,bandwidth\nA,B,EF,3\nA,B,BE,1\n"
    policy = "If OA=EF then Set MaxHops 1\nIf OA=BE then Avoid Link A-B"
    assert column(replay("A->B", [80], policy, demands), "max_utilization") == [0.6]


def test_changed_allocations_count_as_changes(replay):
    policy = (
        "Set MaxHops 1\nIf OA=AF1 then Allocate min 10% max 90%\n"
        "If OA=AF1 and classLoad > 90% then Increase Allocation by 10%"
    )
    demands = "from,to,class,bandwidth\nA,B,AF1,20\nA,B,BE,20\n"
    result = replay("from,to,class,bandwidth", ["A,B,AF1,85"] * 2, policy, demands)
    assert decided(result, "allocation")
    assert result.samples[1].changes in (1, 2)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("A-X", "no link 'A-X'; did you mean"),
        ("A-B at noon", "The form is"),
        ("A-B from 2026-01-01 for 1h", "covers no time"),
        ("A-B from 2027-01-04 for 0s", "covers no time"),
        ("A-B for 5", "no unit of time"),
        ("A-B from 04/01/2027", "which is the day"),
        ("A-B-C", "fits several links"),
    ],
)
def test_bad_failures(replay, text, complaint):
    links = "  - {from: A-B, to: C, capacity: 1}\n  - {from: A, to: B-C, capacity: 1}\n"
    with pytest.raises(InputError, match=complaint):
        replay("A->B", [1], fail=[text], network=TRIANGLE + links)


def test_a_flapping_link_moves_traffic_to_the_backup_once(replay):
    flaps = [f"A-B from 2027-01-04T{x // 60:02}:{x % 60:02} for 5min" for x in range(10, 70, 15)]
    policy = "Set MaxPaths 1\nSet HoldDown 15min\nRule safe: Protect Link"
    result = replay("A->B", ["50"] * 42, policy, fail=flaps)
    assert len(decided(result, "link-down")) == len(decided(result, "link-up")) == 4
    assert decided(result, "failover") == [("00:10", "safe")]
    # The last repair is at 01:00, and three relapses make the wait two hours.
    assert [time for time, _ in decided(result, "plan")] == ["00:00", "00:15", "03:00"]
    # The plan at 00:15 keeps the backup's path, and changes only the allocations.
    assert [f"{x.time:%H:%M}" for x in result.samples if x.changes] == ["00:10", "00:15", "03:00"]
    assert column(result, "lost_mbps") == [0] * 42
