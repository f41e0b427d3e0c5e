"""Plans of real networks, from their files to the plan file, against independent optima."""

import pytest

import trunkline
from benchmarks.instances import (
    ENOUGH_PATHS,
    INSTANCES,
    MIN_MAX_ROUNDING,
    SQUARES_TOLERANCE,
    TOLERANCE,
)

pytestmark = pytest.mark.parametrize("instance", INSTANCES.values(), ids=INSTANCES)


@pytest.fixture
def plan_under(instance, shared, plan_faults, tmp_path):
    """Gives the summary and the utilizations, having checked what holds under any objective."""

    def plan_under(objective):
        policy = tmp_path / "reference.policy"
        policy.write_text(f"Set Objective {objective}\nSet MaxPaths {ENOUGH_PATHS}\n")
        plan = trunkline.plan(*instance.files(shared), policies=[policy])
        assert plan_faults(plan) == []
        (period,) = plan["periods"]
        summary = period["summary"]
        assert summary["unplaced_mbps"] == 0
        assert summary["gap"] <= TOLERANCE
        bound = summary["max_utilization_bound"]
        assert instance.min_max * (1 - TOLERANCE) - MIN_MAX_ROUNDING <= bound
        assert bound <= instance.min_max + MIN_MAX_ROUNDING
        return summary, [link["load_mbps"] / link["capacity_mbps"] for link in period["links"]]

    return plan_under


def test_min_max_reaches_the_optimum(instance, plan_under):
    summary, utilizations = plan_under("MinMax")
    assert instance.min_max - MIN_MAX_ROUNDING <= max(utilizations)
    assert max(utilizations) <= instance.min_max * (1 + TOLERANCE)
    assert summary["objective"] == pytest.approx(max(utilizations))


def test_sum_of_squares_reaches_the_optimum(instance, plan_under):
    summary, utilizations = plan_under("Power")
    squares = sum(utilization**2 for utilization in utilizations)
    assert summary["objective"] == pytest.approx(squares)
    if instance.squares is not None:
        assert squares == pytest.approx(instance.squares, rel=SQUARES_TOLERANCE)
