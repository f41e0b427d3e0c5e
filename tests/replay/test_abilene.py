"""A week of measured traffic."""

import pytest

from benchmarks.suites.replay import EAGER, MOST_RATIO, optimum_by_highs
from trunkline.replay.inputs import read_inputs
from trunkline.replay.running import run_replay
from trunkline.sources import Sources


def test_reacting_stays_near_the_optimum_which_highs_confirms(shared, tmp_path):
    folder, policy = shared / "data" / "abilene", tmp_path / "eager.policy"
    policy.write_text(EAGER)
    sources = Sources(folder / "network.yaml", policies=(str(policy),))
    inputs = read_inputs(sources, folder / "week.csv", print)
    result = run_replay(inputs)
    assert result.baseline.mean_ratio_to_optimum == pytest.approx(1.543, abs=0.002)
    assert 1 < result.trunkline.mean_ratio_to_optimum <= MOST_RATIO
    assert all(x.max_utilization_bound <= x.max_utilization * (1 + 1e-9) for x in result.samples)
    for index in range(0, len(result.samples), 287):
        exact, sample = optimum_by_highs(inputs, index), result.samples[index]
        assert sample.max_utilization_bound <= exact * (1 + 1e-6)
        assert exact * (1 - 1e-6) <= sample.optimum_max_utilization <= exact * 1.0011
