"""AutoSize through a replay, against sizes that are worked out apart from it."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from tests.replay.test_replay import column, decided, replay  # noqa: F401

EVERY = "Rule auto: AutoSize every 5min\n"
QUICK = EVERY + "Set MismatchWeight 1000\n"
DEMAND = "from,to,bandwidth\nA,B,50\n"
DAY = "Period day daily 00:30-12:00\n"
BY_PERIOD = "from,to,bandwidth,period\nA,B,50,default\nA,B,120,day\n"


@pytest.fixture
def run(request):
    return request.getfixturevalue("replay")


def first_size(present, known, p, q, lowest, highest):
    """The paper's cost as bounded least squares, with the last demand held for a long time."""
    aims = np.append(known, [known[-1]] * 100) - p / (2 * q)
    identity = np.eye(len(aims))
    matrix = np.vstack([q**0.5 * identity, identity - np.eye(len(aims), k=-1)])
    wanted = np.concatenate([q**0.5 * aims, present * identity[0]])
    return lsq_linear(matrix, wanted, (lowest, highest), method="bvls").x[0]


@pytest.mark.parametrize(("weight", "p"), [("2Mbps", 2), ("5%", None)])
def test_each_step_is_the_first_of_the_cheapest_plan_for_what_is_known(run, weight, p):
    settings = "Set MismatchWeight 0.3, Set LookAhead 2, Set MinResize 0, Set MaxSize 100"
    policy = f"{EVERY}{DAY}{settings}, Set ReservationWeight {weight}, Overprovision 10%"
    result = run("A->B", [30] * 6 + [80] * 4, policy, BY_PERIOD)
    known = [[30] * 3] * 2 + [[30, 30, 120], [30, 120, 120], [120] * 3] + [[80] * 3] * 3
    sizes = [55.0] * 2
    for row in 1.1 * np.array(known):
        sizes.append(first_size(sizes[-1], row, p or 0.05 * row[0], 0.3, 0, 100))
    assert column(result, "reserved_mbps") == sizes
    above = np.maximum(np.array([30] * 6 + [80] * 4) - sizes, 0)
    assert column(result, "above_reservation_mbps") == above.tolist()
    assert result.resizes == len(decided(result, "resize")) == 8


@pytest.mark.parametrize("minutes", [5, 10, 30])
@pytest.mark.parametrize("at", [0, 1, 2, 5, 6])
def test_one_wild_sample_changes_nothing(run, minutes, at):
    rows = [5000 if index == at else 50 for index in range(14)]
    result = run("A->B", rows, f"AutoSize every {minutes}min, Set MinResize 0", DEMAND)
    assert column(result, "reserved_mbps") == [50] * 14


def test_a_period_counts_its_first_reading_as_far_as_it_was_forecast(run):
    for first, size in ((110, 110), (5000, 120), (50, 50)):
        result = run("A->B", [50] * 6 + [first, 110], QUICK + DAY, BY_PERIOD)
        assert [round(x.reserved_mbps) for x in result.samples[6:]] == [120, size]


def test_a_coarse_sample_has_a_step_for_each_interval_in_it(run):
    rows = [50, 900, 50, 50, 150, 150, 150]
    result = run("A->B", rows, EVERY, DEMAND, minutes=range(0, 60 * len(rows), 60))
    assert column(result, "reserved_mbps") == [50] * 6 + [150]


def test_a_size_stays_for_a_small_change_and_for_old_measurements(run):
    assert not run("A->B", [52] * 6, QUICK, DEMAND).resizes
    assert run("A->B", [52] * 6, QUICK + "Set MinResize 1Mbps", DEMAND).resizes == 1
    assert not run("A->B", [50, 90, 90, 90], QUICK, DEMAND, minutes=[0, 5, 10, 600]).resizes


def test_an_explicit_lsp_keeps_its_bandwidth(run):
    result = run("A->B", [1] * 5, QUICK + "SetupLSP A-C-B 20Mbps", DEMAND)
    assert column(result, "reserved_mbps") == [50, 50, 20, 20, 20]


def test_growth_takes_nothing_from_a_lower_class_and_does_not_hold_back_smaller_growth(run):
    demands = "from,to,class,bandwidth\nA,B,EF,10\nA,B,AF1,10\nA,B,BE,100\n"
    policy = "If not OA=BE then AutoSize every 5min, Set MismatchWeight 1000"
    rows = ["A,B,EF,150", "A,B,AF1,30", "A,B,BE,100"] * 6
    minutes = [5 * (row // 3) for row in range(len(rows))]
    result = run("from,to,class,bandwidth", rows, policy, demands, minutes=minutes)
    assert result.samples[-1].reserved_mbps == pytest.approx(140, abs=0.1)
    (text,) = (one.text for one in result.decisions if one.kind == "resize")
    assert "resizes 1 trunk: A->B (AF1)" in text and "no room to grow 1 trunk: A->B (EF)" in text


def test_a_drain_keeps_the_size_that_fits_it(run):
    drain = "During 2027-01-04 00:25 to 2027-01-04 00:35 Drain Link A-C"
    result = run("A->B", [150] * 8, QUICK + drain, DEMAND)
    assert [round(x.reserved_mbps) for x in result.samples] == [50, 50, 150, 150, 150, 50, 50, 150]


@pytest.mark.parametrize("seed", range(3))
def test_later_samples_change_no_earlier_decision(run, seed):
    random = np.random.default_rng(seed)
    rows, cut = random.integers(1, 220, 24), int(random.integers(8, 18))
    other = np.concatenate([rows[:cut], random.integers(1, 220, 24 - cut)])
    policy = f"{EVERY}{DAY}Dimension every 20min"
    one, two = (run("A->B", list(series), policy, BY_PERIOD) for series in (rows, other))
    early = [[x for x in r.decisions if x.time <= one.samples[cut].time] for r in (one, two)]
    assert early[0] == early[1] and any(x.kind == "resize" for x in early[0])
    assert one.samples[cut].reserved_mbps == two.samples[cut].reserved_mbps
    assert one.decisions != two.decisions
