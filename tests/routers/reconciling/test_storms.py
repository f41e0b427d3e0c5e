"""Random goals, refusals, hangs and restarts. The world checks every change to a router."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.control.bench import ALWAYS, planned, random_site
from tests.routers.reconciling.simulated import HEAD_END, HOP_BY_HOP, IN_PLACE, World
from trunkline.model.routing import Routing
from trunkline.model.trunk_keys import keys_of
from trunkline.routers.wanted import Goal, Translator, intents

POLICIES = [ALWAYS, f"{ALWAYS}\nIf OA=BE then Protect Link", "If OA=BE then Protect Node"]


@cache
def site(seed):
    network, rows = random_site(seed, nodes=6)
    plans = [planned(network, rows[at:], text).periods[0] for at, text in enumerate(POLICIES)]
    return network, plans, {(a, b): 2.5 * mbps for _, a, b, mbps in rows}


def random_goal(rng, network, plans, rates):
    configuration = rng.choice(plans)
    routing = Routing.planned(configuration)
    share = np.array([rng.choice([0.0, 1.0, 8.0]) for _ in routing.share])
    share[routing.backups] = 0
    owner = routing.paths.trunk
    total = np.bincount(owner, share)[owner]
    share = np.divide(share, total, out=routing.share.copy(), where=total > 0)
    return Goal(
        network,
        configuration,
        replace(routing, share=share),
        links_down=frozenset(one.id for one in rng.sample(network.links, rng.choice([0, 0, 1]))),
        trunk_mbps=np.array([rates[key[:2]] for key in keys_of(network, configuration.trunks)]),
    )


@pytest.mark.parametrize("seed", range(24))
def test_routers_end_at_the_goal_and_no_packet_meets_a_broken_path(seed):
    network, plans, rates = site(seed % 3)
    kinds = [HOP_BY_HOP] if seed % 2 else [HEAD_END, IN_PLACE]
    # Few labels, so that they collide and are used again.
    world = World(network, lambda node: kinds[ord(node) % len(kinds)], rates, seed, range(16, 116))
    rng, boxes = world.rng, list(world.boxes.values())
    world.want(random_goal(rng, network, plans, rates))
    for _ in range(40):
        box, event = rng.choice(boxes), rng.random()
        box.flaky, box.is_away = rng.choice([0, 0, 0.2]), rng.random() < 0.1
        world.hung = {node for node in world.boxes if rng.random() < 0.1}
        if event < 0.1:
            box.restart()
        elif event < 0.2:
            world.restart()
        if 0.1 <= event < 0.6:
            world.want(random_goal(rng, network, plans, rates))
        world.run(rng.choice([0.5, 2, 8]))
    world.hung = set()
    for box in boxes:
        box.flaky, box.is_away = 0, False
    world.run(35)
    snapshot = world.settle()
    for node, intent in intents(world.goal).items():
        assert world.paths(node) == {
            tunnel.egress: {"".join(one.lsp.nodes): one.fraction for one in split.shares}
            for tunnel, split in intent.splits.items()
        }
        assert world.boxes[node].lsps == snapshot.routers[node].intent.lsps
    assert world.shelf.records.keys() == {name for box in boxes for name in box.lsps}


@pytest.mark.parametrize("seed", range(3))
def test_following_changes_gives_the_same_as_starting_afresh(seed):
    network, plans, rates = site(seed)
    rng, translator = World(network, lambda node: HEAD_END, rates, seed).rng, Translator()
    for _ in range(30):
        goal = random_goal(rng, network, plans[1:2], rates)
        followed, fresh = translator.translate(goal), Translator().translate(goal)
        assert followed.splits == fresh.splits
        again = translator.translate(goal)
        assert all(again.splits[node] is own for node, own in followed.splits.items())
