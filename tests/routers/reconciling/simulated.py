"""Routers in memory, and a world that runs the engine's jobs late and in any order."""

import json
import random
from collections import Counter

from trunkline.routers.driver import Abilities, DeviceError, Report, Standing, State
from trunkline.routers.labels import DEFAULT_RANGE
from trunkline.routers.reconciling.engine import Engine
from trunkline.routers.reconciling.register import Register

HOP_BY_HOP = Abilities(hop_by_hop=True, backups=True, prefixes=True, queues=True)
HEAD_END = Abilities(backups=True)
IN_PLACE = Abilities(prepares=False)


class Shelf:
    def __init__(self):
        self.records, self.is_full = {}, False

    def read(self):
        return dict(self.records)

    def write(self, changes):
        if self.is_full:
            raise OSError("the disk is full")
        merged = self.records | json.loads(json.dumps(changes))
        self.records = {name: one for name, one in merged.items() if one}


class Box:
    """A router and its driver. It does as it is told, however unwise that is."""

    def __init__(self, abilities, rng=None, check=lambda moved: None):
        self.abilities, self._rng, self._check = abilities, rng or random.Random(0), check
        self.lsps, self.splits, self.queues = {}, {}, {}
        self.lost, self.pending, self.changes = set(), set(), []
        self._reported = set()
        self.flaky, self.is_away, self.refuses = 0.0, False, False

    def restart(self):
        self.lost |= self.lsps.keys()
        self.lsps, self.splits, self.queues = {}, {}, {}

    def objection(self, intent, split):
        return None

    def read(self, intent, known):
        self._may_fail()
        self.pending = {name for name in sorted(self.pending) if self._rng.random() < 0.5}
        self._reported.update(self.lsps, self.splits)
        return Report(
            dict.fromkeys(self.lsps, Standing(State.INSTALLED))
            | dict.fromkeys(self.pending & self.lsps.keys(), Standing(State.PENDING)),
            {
                tunnel: dict.fromkeys(one.lsps, 0.0) | {s.lsp.name: s.fraction for s in one.shares}
                for tunnel, one in self.splits.items()
            },
            _differing(intent.lsps, self.lsps),
            _differing(intent.splits, self.splits),
            _differing(intent.queues, self.queues) | _differing(self.queues, intent.queues),
        )

    def apply(self, intent, change):
        self.changes.append(change)
        if not self._reported.issuperset([*change.removed_lsps, *change.removed_splits]):
            raise SystemExit("it removes what the router never reported as ours")
        refusals = {}

        def accepted(things, key=lambda one: one):
            for one in things:
                self._may_fail()
                if self.refuses or self._rng.random() < self.flaky:
                    refusals[key(one)] = "no"
                else:
                    yield one

        for lsp in accepted(change.lsps, lambda lsp: lsp.name):
            if self._rng.random() < self.flaky and lsp.name not in {*self.lsps, *self.lost}:
                self.pending.add(lsp.name)
            self.lsps[lsp.name] = lsp
            self.lost.discard(lsp.name)
        for split in accepted(change.splits, lambda split: split.tunnel):
            self.splits[split.tunnel] = split
            self._follow_splits()
            self._check(True)
        for link in accepted(change.queues):
            self.queues.pop(link, None)
            self.queues |= {link: intent.queues[link]} if link in intent.queues else {}
        for tunnel in accepted(change.removed_splits):
            self.splits.pop(tunnel, None)
            self._follow_splits()
        for name in accepted(change.removed_lsps):
            self.lsps.pop(name, None)
        self._check(False)
        return refusals

    def _follow_splits(self):
        if not self.abilities.prepares:
            self.lsps = {n: lsp for one in self.splits.values() for n, lsp in one.lsps.items()}

    def _may_fail(self):
        if self.is_away or self._rng.random() < self.flaky / 4:
            raise self._rng.choice([DeviceError("timed out"), KeyError("a bug")])


def _differing(wanted, held):
    return frozenset(key for key, one in wanted.items() if held.get(key) != one)


class World:
    """After every change to a router, it checks what packets would meet."""

    def __init__(self, network, abilities, rates, seed=0, labels=DEFAULT_RANGE):
        self.rng, self.rates, self.shelf, self._labels = random.Random(seed), rates, Shelf(), labels
        self.boxes = {
            node.name: Box(abilities(node.name), self.rng, self._check) for node in network.nodes
        }
        self.now, self.peak, self.goal, self.hung = 0.0, 0.0, None, set()
        self.restart()

    def restart(self):
        self.engine = Engine(self.boxes, None, Register(self.shelf, self._labels))
        self._jobs = {}

    def want(self, goal):
        self.goal, self.peak = goal, 0.0
        self.engine.want(goal, self.now)

    def run(self, seconds, step_s=0.25):
        for _ in range(round(seconds / step_s)):
            self.now += step_s
            self._jobs |= dict.fromkeys(self.engine.jobs(self.now))
            for job in self.rng.sample(list(self._jobs), len(self._jobs)):
                if job.intent.node in self.hung or self.rng.random() < 0.4:
                    continue
                if self._jobs[job] is None:
                    self._jobs[job] = job.run()
                else:
                    self.engine.finish(job, self._jobs.pop(job), self.now)

    def settle(self):
        for _ in range(400):
            self.run(1)
            if self.engine.snapshot.settled and not self._jobs:
                self.run(0.25)
                return self.engine.snapshot
        raise AssertionError({n: v.state for n, v in self.engine.snapshot.routers.items()})

    def paths(self, node):
        """By egress, the fraction on each path."""
        return {
            tunnel.egress: {"".join(one.lsp.nodes): one.fraction for one in split.shares}
            for tunnel, split in self.boxes[node].splits.items()
        }

    def _check(self, moved):
        # Job.run would take a failed assertion for a driver's bug.
        if fault := self._fault(moved):
            raise SystemExit(fault)

    def _fault(self, moved):
        loads, network = Counter(), self.goal.network
        for node, box in self.boxes.items():
            arriving = [
                lsp.labels[lsp.nodes.index(node) - 1]
                for lsp in box.lsps.values()
                if lsp.labels and lsp.nodes[0] != node
            ]
            if len(arriving) > len(set(arriving)):
                return f"two LSPs have one label at {node}"
            for split in box.splits.values() if node in network.node_index else ():
                for name, lsp in split.lsps.items():
                    for holder in lsp.nodes if box.abilities.hop_by_hop else [node]:
                        other = self.boxes[holder]
                        held = name not in other.pending and other.lsps.get(name)
                        if name not in other.lost and not (held and held.labels == lsp.labels):
                            return f"{holder} lacks {name}"
                for lsp, fraction, _ in split.shares:
                    for link in lsp.links if self.goal.links_down.isdisjoint(lsp.links) else ():
                        loads[link] += fraction * self.rates[split.tunnel[:2]]
        worst = max(loads[link.id] / link.capacity_mbps for link in network.links)
        self.peak = max(self.peak, worst)
        if moved and worst > self.engine.snapshot.transition.worst_utilization + 1e-6:
            return f"{worst} is above {self.engine.snapshot.transition}"
        return None
