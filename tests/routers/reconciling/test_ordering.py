import random
from itertools import permutations

import numpy as np
import pytest

from trunkline.routers.reconciling.ordering import Loads, Move, next_wave

LINKS = 5
CAPACITY = np.full(LINKS, 100.0)


def random_moves(rng):
    """Per tunnel, its load on each link before and after. Both routings fit."""
    while True:
        moves = np.zeros((rng.randint(3, 5), 2, LINKS))
        for move in moves:
            mbps = rng.uniform(25, 70)
            for side in move:
                side[rng.sample(range(LINKS), rng.randint(1, 2))] = mbps
        if moves.sum(axis=0).max() <= 100:
            return moves


def one_by_one(moves, order):
    now, worst = moves[:, 0].copy(), 100.0
    for at in order:
        now[at] = moves[at].max(axis=0)
        worst = max(worst, now.sum(axis=0).max())
        now[at] = moves[at, 1]
    return worst


def in_waves(moves, least_part):
    now, final, worst = moves[:, 0].copy(), moves[:, 1], 100.0
    while not np.allclose(now, final):
        gain, loss = np.maximum(final - now, 0), np.maximum(now - final, 0)
        ready = [
            Move(at, *({k: x for k, x in enumerate(one[at]) if x > 1e-9} for one in (gain, loss)))
            for at in range(len(moves))
            if not np.allclose(now[at], final[at])
        ]
        loads = Loads(CAPACITY, final.sum(axis=0), gain.sum(axis=0), loss.sum(axis=0))
        wave = next_wave(loads, ready, [], least_part)
        assert wave
        parts = np.array([[wave.get(at, 0.0)] for at in range(len(moves))])
        worst = max(worst, (now + parts * gain).sum(axis=0).max())
        now += parts * (final - now)
    return worst


def test_waves_are_as_good_as_the_best_order_and_steps_are_better():
    deadlocks = eased = 0
    for seed in range(200):
        moves = random_moves(random.Random(seed))
        best = min(one_by_one(moves, order) for order in permutations(range(len(moves))))
        assert in_waves(moves, lambda move: 1.0) == pytest.approx(best), seed
        stepped = in_waves(moves, lambda move: min(1.0, 5 / max(move.gain.values())))
        assert stepped <= best + 1e-4, seed
        deadlocks += best > 100
        eased += stepped < best - 1e-4
    assert eased >= 0.9 * deadlocks > 10
