import numpy as np
import pytest

from tests.control.bench import Bench, random_site, two_way

GROW = "Rule grow: If OA=AF1 and classLoad > 90% then Increase Allocation by 10%\n"
SHRINK = "Rule shrink: If OA=AF1 and classLoad < 40% then Decrease Allocation by 10%\n"


def shared_link(text):
    """AF1 may have from 20 to 40 Mbit/s of A->B."""
    return Bench(two_way("AB"), [("AF1", "A", "B", 20), ("BE", "A", "B", 30)], text)


def allocations(bench, steps, queue=(0, 0), minutes=5):
    found = []
    for _ in range(steps):
        bench.step(minutes)
        found.append(bench.reactor.allocation[queue])
    return found


def test_an_allocation_follows_its_class_within_the_range():
    bench = shared_link(GROW + SHRINK)
    assert bench.reactor.allocation[:, 0] == pytest.approx([20, 60])
    bench.rates[0] = 23
    assert allocations(bench, 4) == pytest.approx([22, 24.2, 26.62, 26.62])
    bench.rates[0] = 1
    assert allocations(bench, 4) == pytest.approx([23.958, 21.5622, 20, 20])


def test_hold_down_spaces_the_steps_of_a_share():
    bench = shared_link(GROW)
    bench.rates[0] = 30
    assert bench.when("allocation", 12, minutes=1) == [1, 6, 11]


def test_a_class_at_zero_can_grow():
    bench = Bench(two_way("AB"), [("AF1", "A", "B", 20), ("BE", "A", "B", 30)], GROW)
    measured = bench.measure()
    measured.class_mbps[0, 1] = 5
    assert bench.reactor.allocation[0, 1] == 0
    (action,) = bench.reactor.step(measured)
    assert action.text.startswith("AF1 on B->A carries 5 Mbit/s with 0 Mbit/s allocated")
    assert bench.reactor.allocation[0, 1] == pytest.approx(0.5)


def test_a_class_at_its_maximum_asks_for_dimensioning():
    bench = shared_link(GROW)
    bench.rates[0] = 38
    assert bench.when("redimension", 10) == [9]
    assert bench.reactor.allocation[0, 0] == pytest.approx(40)


def test_a_rule_that_always_holds_does_not_ask():
    bench = shared_link("If classLoad > 0% then Increase Allocation by 50%")
    assert bench.when("redimension", 20) == []


def test_the_higher_priority_decides():
    bench = shared_link(
        GROW + "Rule cap priority 1: If linkLoad > 80% then Decrease Allocation by 5%"
    )
    bench.rates[0] = 30
    assert allocations(bench, 1) == pytest.approx([22])
    bench.rates[1] = 60
    assert allocations(bench, 3) == pytest.approx([20.9, 20, 20])


def test_steps_wider_than_the_gap_between_two_rules_do_not_oscillate():
    bench = shared_link((GROW + SHRINK).replace("10%", "30%").replace("40%", "85%"))
    bench.rates[0] = 25
    assert bench.when("allocation", 20) == [1, 2]


@pytest.mark.parametrize("seed", range(10))
def test_shares_never_add_up_to_more_than_the_link(seed):
    spare = ["Proportional", "Equal", "{EF 10%, AF1 70%}"][seed % 3]
    text = f"""Set SpareCapacity {spare}
If OA=EF then Allocate min 10% max 40%
If linkLoad > 50% then Rebalance
If classLoad > 70% then Increase Allocation by {10 + 10 * seed}%
If classLoad < 30% then Decrease Allocation by 40%"""
    bench, rng = Bench(*random_site(seed, ("EF", "AF1", "BE")), text), np.random.default_rng(seed)
    links, capacity, forecast = bench.plan.links, bench.network.capacities, bench.rates
    for _ in range(30):
        bench.rates = forecast * rng.lognormal(0.7, 1, len(forecast))
        bench.step()
        allocation, ceiling = bench.reactor.allocation, bench.reactor.scheduler.ceiling_mbps
        assert (allocation.sum(axis=0) <= capacity).all()
        assert (links.class_min - 1e-6 <= allocation).all() and (
            allocation <= links.class_max
        ).all()
        assert (allocation <= ceiling).all() and (ceiling <= capacity).all()
    assert (allocation > links.class_min).any()


def test_scheduler_settings_follow_the_manual():
    rows = [("BE", "A", "B", 30), ("EF", "A", "B", 10), ("AF1", "A", "B", 10)]
    settings = Bench(
        two_way("AB"), rows, "If OA=EF then Allocate min 30% max 30%"
    ).reactor.scheduler
    assert settings.classes == ("EF", "AF1", "BE")
    assert settings.priority[:, 0].tolist() == [0, 1, 2]
    assert settings.rate_mbps[:, 0] == pytest.approx([30, 17.5, 52.5])
    assert settings.ceiling_mbps[:, 0] == pytest.approx([30, 70, 70])
    assert settings.buffer_bytes[:, 0].tolist() == [18_750, 109_375, 328_125]
