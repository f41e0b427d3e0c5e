from dataclasses import replace

import numpy as np
import pytest

from tests.control.bench import two_way
from tests.routers.reconciling.goals import NETWORK, goal
from tests.routers.reconciling.simulated import HEAD_END, HOP_BY_HOP, IN_PLACE, World
from trunkline.routers.intent import Tunnel
from trunkline.routers.tunnels import Reserved


def started(abilities=HOP_BY_HOP, mbps=100, **options):
    rates = {("A", "Z"): mbps, ("B", "Z"): mbps, ("C", "D"): 10}
    able = abilities if callable(abilities) else lambda node: abilities
    world = World(NETWORK, able, rates, **options)
    world.want(goal(AMPZ=mbps, BMQZ=mbps, CD=10))
    world.settle()
    for box in world.boxes.values():
        box.changes.clear()
    return world


def standings(world, node):
    return {"".join(lsp.nodes): one for lsp, one in world.engine.snapshot.lsps(node).values()}


@pytest.mark.parametrize("seed", range(5))
def test_traffic_waits_for_the_room_that_another_move_makes(seed):
    world = started(seed=seed)
    world.want(goal(AMQZ=100, BMRZ=100, CD=10))
    assert world.settle().transition.worst_utilization == pytest.approx(1)
    assert world.paths("A") == {"Z": {"AMQZ": 1}}
    assert not world.boxes["P"].lsps
    assert len(world.shelf.records) == 3


@pytest.mark.parametrize(
    ("abilities", "mbps", "worst"),
    [(HOP_BY_HOP, 80, 1), (HOP_BY_HOP, 100, 1.1), (replace(IN_PLACE, max_paths=1), 80, 1.6)],
)
def test_a_swap_goes_in_steps_where_the_router_can_split(abilities, mbps, worst):
    world = started(abilities, mbps)
    world.want(goal(AMQZ=mbps, BMPZ=mbps, CD=10))
    assert world.settle().transition.worst_utilization == pytest.approx(worst, abs=0.011)
    assert world.peak == pytest.approx(worst, abs=0.011)


def test_measured_rates_decide_the_order():
    world = started(replace(IN_PLACE, max_paths=1), 30)
    world.rates |= {("A", "Z"): 90, ("B", "Z"): 90}
    world.want(replace(goal(AMQZ=30, BMRZ=30, CD=10), trunk_mbps=np.array([90, 90, np.nan])))
    assert world.settle().transition.worst_utilization == pytest.approx(0.9)


@pytest.mark.parametrize("fault", ["refuses", "is_away", "hangs"])
@pytest.mark.parametrize("node", "BR")
def test_a_stuck_router_holds_up_only_what_depends_on_it(fault, node):
    world = started()
    world.hung = {node} if fault == "hangs" else set()
    setattr(world.boxes[node], fault, True)
    world.want(goal(AMQZ=100, BMRZ=100, CED=10))
    world.run(120)
    assert [world.paths(one) for one in "ABC"] == [
        {"Z": {"AMPZ": 1}},
        {"Z": {"BMQZ": 1}},
        {"D": {"CED": 1}},
    ]
    routers = world.engine.snapshot.routers
    assert routers[node].state == ("failing" if fault == "refuses" else "unreachable")
    assert standings(world, "B")["BMRZ"].state == ("failed" if fault == "refuses" else "pending")
    assert len(world.boxes[node].changes) < 12
    world.hung = set()
    setattr(world.boxes[node], fault, False)
    world.settle()
    assert world.peak == pytest.approx(1)


def test_traffic_leaves_a_dead_link_at_once_with_a_full_disk_and_a_silent_router():
    world = started()
    paths = ("A->M", "M->P", "P->Z"), ("A->M", "M->Q", "Q->Z")
    booked = replace(goal(BMQZ=100), reserved=(Reserved("b", "A", "Z", "BE", *paths, 100.0),))
    world.want(booked)
    world.settle()
    world.shelf.is_full = world.boxes["Q"].is_away = True
    world.run(40)
    world.want(replace(booked, links_down=frozenset({"M->P"})))
    jobs = [job for job in world.engine.jobs(world.now) if job.change]
    assert [one.lsp.links for job in jobs for one in job.change.splits[0].shares] == [paths[1]]
    assert world.engine.snapshot.transition.worst_utilization == pytest.approx(2)


def test_traffic_on_a_dead_link_takes_what_works_while_its_new_path_is_stuck():
    world = started(mbps=40)
    world.want(goal(AMPZ=20, AMQZ=20))
    world.settle()
    world.boxes["R"].is_away = True
    world.want(goal(AMRZ=40, down=["M->P"]))
    world.run(4)
    assert world.paths("A") == {"Z": {"AMQZ": 1}}


def test_a_split_that_was_objected_to_keeps_no_traffic_on_a_dead_link():
    world = started(mbps=40)
    world.want(goal(AMPZ=20, AMQZ=20))
    world.settle()
    world.boxes["A"].objection = lambda intent, split: "R" in split.shares[0].lsp.nodes and "not R"
    world.want(goal(AMRZ=40, down=["M->P"]))
    world.run(10)
    assert world.paths("A") == {"Z": {"AMQZ": 1}}


def test_labels_are_stored_before_they_are_used():
    world = started()
    world.shelf.is_full = True
    world.want(goal(AMRZ=100, BMQZ=100, CD=10))
    world.run(20)
    assert not world.boxes["R"].lsps
    assert "the disk is full" in world.engine.snapshot.error
    world.shelf.is_full = False
    assert world.settle().error is None


@pytest.mark.parametrize("loses_ledger", [False, True])
def test_a_restart_changes_nothing(loses_ledger):
    world = started()
    world.shelf.records = {} if loses_ledger else world.shelf.records
    world.restart()
    world.run(60)
    world.want(goal(AMPZ=100, BMQZ=100, CD=10))
    world.settle()
    assert not any(box.changes for box in world.boxes.values())


def test_without_a_ledger_an_old_lsp_stays_while_its_ingress_may_use_it():
    world = started()
    world.shelf.records, world.boxes["A"].is_away = {}, True
    world.restart()
    world.want(goal(AMRZ=100, BMQZ=100, CD=10))
    world.run(60)
    assert world.boxes["P"].lsps
    world.boxes["A"].is_away = False
    world.settle()
    assert not world.boxes["P"].lsps


def test_a_restarted_router_is_mended_on_its_news():
    world = started()
    before = dict(world.boxes["M"].lsps)
    world.boxes["M"].restart()
    world.engine.news("M", world.now)
    world.run(5)
    assert world.boxes["M"].lsps == before


def test_what_a_router_cannot_do_is_reported_and_the_old_split_stays():
    world = started(replace(HEAD_END, max_paths=1))
    world.want(goal(AMPZ=50, AMRZ=50, BMQZ=100, CD=10))
    world.run(30)
    assert not world.boxes["A"].changes
    assert set(standings(world, "A").values()) == {
        ("failed", "A cannot split a tunnel over 2 paths, but at most 1")
    }
    assert list(world.engine.snapshot.split(Tunnel("A", "Z", "BE")).values()) == [1]


def test_an_objection_lapses_once_the_router_can_do_more():
    world = started(IN_PLACE)
    box = world.boxes["A"]
    box.objection = lambda intent, split: "too deep"
    world.want(goal(AMRZ=100, BMQZ=100, CD=10))
    world.run(30)
    assert standings(world, "A") == {"AMRZ": ("failed", "too deep")}
    intent = world.engine.snapshot.routers["A"].intent
    world.run(60)
    assert world.engine.snapshot.routers["A"].intent is intent
    del box.objection
    world.settle()
    assert world.paths("A") == {"Z": {"AMRZ": 1}}


def test_a_path_over_two_kinds_of_router_is_not_half_built():
    world = started(lambda node: HEAD_END if node == "R" else HOP_BY_HOP)
    world.want(goal(AMRZ=100, BMQZ=100, CD=10))
    world.run(30)
    assert not any(box.changes for box in world.boxes.values())
    assert "hop by hop, unlike R" in standings(world, "A")["AMRZ"].detail


def test_labels_that_run_out_are_reported():
    world = started(labels=range(16, 18))
    world.want(goal(AMRZ=100, BMQZ=100, CD=10))
    world.run(30)
    assert standings(world, "A")["AMRZ"] == ("failed", "M has no free label from 16 to 17")
    assert world.paths("A") == {"Z": {"AMPZ": 1}}


def test_a_router_that_leaves_the_network_is_left_alone_and_the_others_drop_its_lsps():
    world = started()
    world.want(goal(two_way("BM MP MQ MR PZ QZ RZ CD CE DE"), BMQZ=100, CD=10))
    world.settle()
    assert not world.boxes["A"].changes
    assert not world.boxes["P"].lsps
