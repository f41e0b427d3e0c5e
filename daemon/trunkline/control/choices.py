"""The trunks that route management may move, and the paths that each may use."""

import numpy as np

from trunkline.control.installation import Installation, goals
from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.lsp_tables import path_sums, select
from trunkline.model.reactions import Load


class Choices:
    """Those in the scope of a Rebalance rule with two paths or more, not counting explicit LSPs
    and backups. They are numbered among themselves, and so are their paths.
    """

    def __init__(self, installed: Installation) -> None:
        self.installed = installed
        self.rules = [rule for rule in installed.reactions.rules if rule.rebalance]
        self.threshold = np.full(installed.shape, np.inf)
        """Per class and link, the least utilization that triggers one of the rules."""
        self.goal = np.full(installed.shape[1], np.inf)
        """Per link, the utilization beyond which route management has not coped."""
        for rule in self.rules:
            own = installed.thresholds(rule, Load.LINK)
            self.threshold = np.minimum(self.threshold, own)
            self.goal = np.minimum(self.goal, goals(own, installed.planned_utilization).min(axis=0))

        paths, trunks = installed.planned.paths, installed.configuration.trunks
        no_backup = np.ones(len(paths), bool)
        no_backup[installed.planned.backups] = False
        self.covered = np.zeros(len(trunks), bool)
        """For each of the configuration's trunks, whether a path of it is in a rule's scope."""
        if self.rules:
            owners = np.repeat(paths.trunk, np.diff(paths.start))
            inside = np.isfinite(self.threshold)[trunks.traffic_class[owners], paths.links]
            inside &= np.repeat(no_backup, np.diff(paths.start))
            self.covered[owners[inside]] = True
        free = self.covered[paths.trunk] & no_backup
        free[list(paths.rules)] = False
        free &= np.bincount(paths.trunk[free], minlength=len(trunks))[paths.trunk] > 1
        self.places = np.flatnonzero(free)
        """Where each path is in the routing."""
        self.paths = select(paths, self.places)
        self.trunks, self._first, self.owner, self._counts = np.unique(
            self.paths.trunk, return_index=True, return_inverse=True, return_counts=True
        )
        self._start: list[int] = self.paths.start.tolist()
        self._links: list[int] = self.paths.links.tolist()
        self.lengths = np.diff(self.paths.start)
        self.traffic_class = trunks.traffic_class[self.trunks]
        self.planned = installed.planned.share[self.places]
        self.hop_owner = np.repeat(self.owner, self.lengths)
        self.hop_queue = self.traffic_class[self.hop_owner] * len(self.goal) + self.paths.links
        """For each link of each path, its place in a flattened table per class and link."""
        key = self.hop_owner * len(self.goal) + self.paths.links
        _, which, uses = np.unique(key, return_inverse=True, return_counts=True)
        self.avoidable = uses[which] < self._counts[self.hop_owner]
        """For each link of each path, whether another path of the trunk does without it."""

    def __len__(self) -> int:
        return len(self.trunks)

    def paths_of(self, trunks: Ints) -> tuple[Ints, Ints, Ints]:
        """Their paths end to end, where each trunk's begin, and each path's place in `trunks`."""
        counts = self._counts[trunks]
        first, owner = np.cumsum(counts) - counts, np.repeat(np.arange(len(trunks)), counts)
        return np.arange(len(owner)) + (self._first[trunks] - first)[owner], first, owner

    def span(self, trunk: int) -> range:
        return range(self._first[trunk], self._first[trunk] + self._counts[trunk])

    def links(self, path: int) -> list[int]:
        return self._links[self._start[path] : self._start[path + 1]]

    def crossing(self, links: Bools) -> Bools:
        """Per path."""
        return path_sums(self.paths, links.astype(float)) > 0

    def per_trunk(self, per_path: Floats | Bools) -> Floats:
        return np.bincount(self.owner, per_path, len(self)).astype(np.float64, copy=False)

    def class_loads(self, flow: Floats) -> Floats:
        """Mbit/s per class and link, for Mbit/s per path."""
        classes, links = self.installed.shape
        loads = np.bincount(self.hop_queue, np.repeat(flow, self.lengths), classes * links)
        return loads.astype(np.float64, copy=False).reshape(classes, links)
