"""Runs the kernel's searches within the limits of each trunk."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from trunkline.dimensioning import packing
from trunkline.dimensioning.kernels.layout import LABEL, NONE, Records
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.protection.kernel import JOB, Scratch, Strain, serve
from trunkline.dimensioning.protection.risks import Risks
from trunkline.dimensioning.requirements import Requirements
from trunkline.model.arrays import Bools, Ints
from trunkline.model.lsp_tables import path_sums, select
from trunkline.model.plan import Lsps

_BLIND = Strain(np.zeros(0), np.zeros(0), np.zeros((0, 0)))


@dataclass
class Batch:
    """Jobs, with the paths and risks that they are given and the paths that they have found."""

    jobs: Records
    given: Ints
    found: Ints
    used: int = 0

    def path(self, job: int) -> list[int]:
        """Empty if none was found."""
        start, length = self.jobs["start"][job], self.jobs["length"][job]
        links: list[int] = self.found[start : start + length].tolist()
        return links


class Finder:
    """Delay and loss are the real ones, even under a hop estimate."""

    def __init__(self, problem: Problem, requirements: Requirements) -> None:
        network, trunks = problem.network, problem.trunks
        self.problem, self.risks = problem, Risks(network)
        self._graphs = [packing.pack_graph(network, problem.usable, way) for way in (False, True)]
        self._metrics = np.array([metric.per_link for metric in requirements.metrics])
        lenient = (metric.limit * packing.LENIENCE for metric in requirements.metrics[1:])
        self._limits = np.array([trunks.max_hops, *lenient])
        self.lengths = 1 + network.metrics / network.metrics.mean()
        nodes, links = len(network.nodes), len(network.links)
        labels = 2 * links + 2 + packing.MAX_LABELS * bool(np.isfinite(self._limits).any())
        self._scratch = Scratch(
            packing.new_tree(self._graphs[0], labels),
            np.empty(labels, LABEL),
            np.empty(nodes, np.int32),
            np.empty(nodes),
            np.vstack([self.lengths, self._metrics]),
            np.zeros((4, nodes)),
            np.full(3, NONE),
            np.empty(len(self.risks), np.int64),
        )
        self._link_keys = np.random.PCG64(0).random_raw(links)

    def keys(self, lsps: Lsps) -> NDArray[np.uint64]:
        """Equal for equal paths of one trunk, and otherwise only by a chance of one in 2^64."""
        along = np.add.reduceat(self._link_keys[lsps.links], lsps.start[:-1])
        return along + lsps.trunk.astype(np.uint64)

    def allowed(self, lsps: Lsps) -> Bools:
        masks = np.repeat(self.problem.mask[lsps.trunk], np.diff(lsps.start))
        keeps: Bools = np.logical_and.reduceat(
            self.problem.usable[masks, lsps.links], lsps.start[:-1]
        )
        for per_link, limit in zip(self._metrics, self._limits, strict=True):
            keeps &= path_sums(lsps, per_link) <= limit[lsps.trunk]
        return keeps

    def batch(self, trunk: Ints, kinds: Ints | int, start: Ints, given: Ints) -> Batch:
        """A job for each stretch of `given`, which holds the links to keep off."""
        jobs, trunks = np.zeros(len(trunk), JOB), self.problem.trunks
        jobs["source"], jobs["target"] = trunks.source[trunk], trunks.target[trunk]
        jobs["mask"], jobs["kinds"] = self.problem.mask[trunk], kinds
        jobs["hops"], jobs["delay"], jobs["loss"] = self._limits[:, trunk]
        jobs["first"], jobs["last"], jobs["end"] = start[:-1], start[1:], start[1:]
        return Batch(jobs, given, np.zeros(0, np.int64))

    def around(self, lsps: Lsps, kinds: Ints) -> Batch:
        """A job for each LSP. `kinds` are per trunk."""
        batch = self.batch(lsps.trunk, kinds[lsps.trunk], lsps.start, lsps.links.astype(np.int64))
        batch.jobs["bandwidth"] = lsps.bandwidth_mbps
        return batch

    def avoidable(self, trunk: Ints, risk: Ints) -> Bools:
        """For each trunk, whether some allowed path may do without its risk."""
        batch = self.batch(trunk, 0, np.arange(len(trunk) + 1), np.ascontiguousarray(risk))
        batch.jobs["last"] = batch.jobs["first"]
        self.run(batch)
        return (batch.jobs["length"] > 0) | (batch.jobs["gave_up"] > 0)

    def run(
        self,
        batch: Batch,
        order: Ints | None = None,
        strain: Strain = _BLIND,
        searching: bool = True,
    ) -> None:
        """Jobs in a row with one target and mask share their distances to it."""
        jobs, room = batch.jobs, len(self._scratch.settled)
        order = np.lexsort((jobs["target"], jobs["mask"])) if order is None else order
        fixed = self._graphs[0], self._graphs[1], self.risks.hazards, strain, self._scratch, jobs
        while len(order):
            if batch.used + room > len(batch.found):
                more = np.empty(batch.used + room + 8 * len(order), np.int64)
                batch.found = np.concatenate([batch.found[: batch.used], more])
            done, batch.used = serve(*fixed, order, batch.given, batch.found, batch.used, searching)
            order = order[done:]


def results(batch: Batch, lsps: Lsps, jobs: Ints) -> Lsps:
    """The paths that these jobs found, with the trunks and bandwidths of their `lsps`."""
    start, length = batch.jobs["start"][jobs], batch.jobs["length"][jobs]
    ends = np.cumsum(length)
    taken = np.repeat(start - ends + length, length) + np.arange(length.sum())
    links = batch.found[taken].astype(np.int32)
    return replace(select(lsps, jobs), start=np.append(0, ends), links=links, rules={})
