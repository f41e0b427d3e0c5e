"""Protection for one configuration: first out of the traps, and then a backup for each LSP."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from trunkline.dimensioning.kernels.layout import NONE
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.protection.escape import Escape, Solve, judged_by
from trunkline.dimensioning.protection.finder import Finder, results
from trunkline.dimensioning.protection.spreading import Earlier, spread
from trunkline.dimensioning.protection.traps import Traps
from trunkline.dimensioning.requirements import Requirements
from trunkline.dimensioning.run import Run
from trunkline.model.arrays import Floats, Ints
from trunkline.model.directives import Protection, Risk
from trunkline.model.lsp_tables import select
from trunkline.model.plan import NO_BACKUPS, Backups, Lsps
from trunkline.model.wording import counted

_NO_OTHER_PATH = "there is no other allowed path"
_GAVE_UP = "the search for another path reached its limit"
_ATTEMPTS = 8


def _judged(free: Run, run: Run) -> Run:
    return run if run.problem is free.problem else judged_by(free, run, free.problem)


def _gap(free: Run, run: Run) -> float:
    gap = _judged(free, run).solution.gap
    return math.inf if gap is None else gap


class Protector:
    def __init__(
        self, problem: Problem, requirements: Requirements, solve: Solve, in_force: Lsps
    ) -> None:
        self._protections = requirements.directives.protections
        self._kinds = np.zeros(len(problem.trunks), np.int64)
        self._strongest = np.full(len(problem.trunks), NONE)
        for number, protection in reversed(list(enumerate(self._protections))):
            self._kinds[protection.trunks] |= protection.risk
            self._strongest[protection.trunks] = number
        self._finder = Finder(problem, requirements)
        self._traps = Traps(self._finder, self._kinds, self._strongest != NONE)
        self._escape = Escape(self._traps, solve, in_force)

    def untrapped(self, free: Run, steady: Callable[[Run], Run] | None = None) -> Run:
        """Staying close comes after leaving the traps, or it would lead back into them."""
        fresh = self._escape.from_traps(free)
        return _judged(free, self._steadied(free, fresh, steady) if steady else fresh)

    def _steadied(self, free: Run, fresh: Run, steady: Callable[[Run], Run]) -> Run:
        """Traps, and the new ones that rerouted traffic finds, can spend the tolerance."""
        escape, settings, cost = self._escape, fresh.settings, _gap(free, fresh)
        tolerance = settings.steady_tolerance
        # Where protection alone costs more than the tolerance, staying close may add that much.
        allowed = tolerance if cost <= tolerance else cost + tolerance
        for attempts_left in reversed(range(_ATTEMPTS)):
            near = steady(escape.reopened(fresh, free.problem))
            run = escape.from_traps(near, others_stay=True)
            run = escape.from_traps(run) if escape.without_room else run
            hopeless = not attempts_left or (run is near and not settings.leeway)
            if hopeless or _gap(free, run) <= allowed:
                break
            if not (narrowed := escape.solved_as(fresh, run.problem)):
                break
            fresh = escape.from_traps(narrowed)
            leeway = min(settings.leeway, max(allowed - _gap(free, fresh), 0.0))
            fresh = replace(fresh, settings=replace(settings, leeway=leeway))
        if fresh.settings is settings:
            return run
        return replace(run, settings=replace(settings, tolerance=tolerance))

    def backups(self, lsps: Lsps, load: Floats, earlier: Earlier | None) -> Backups:
        finder, wanted = self._finder, np.flatnonzero(self._strongest[lsps.trunk] != NONE)
        if not len(wanted):
            return NO_BACKUPS
        own = select(lsps, wanted)
        batch = spread(finder, own, self._kinds, load, earlier)
        jobs, shared = batch.jobs, {}
        served = jobs["length"] > 0
        for job in np.flatnonzero(jobs["shared_risk"] != NONE).tolist():
            path, backup = own.path(job).tolist(), batch.path(job)
            if backup == path:
                served[job] = False
            else:
                risks = finder.risks.shared(path, backup, int(jobs["kinds"][job]))
                shared[job] = tuple(finder.risks.name(risk, path) for risk in risks)
        kept, place = np.flatnonzero(served), np.cumsum(served) - 1
        return Backups(
            results(batch, own, kept),
            wanted[kept],
            tuple(protection.rule for protection in self._protections),
            self._strongest[own.trunk[kept]],
            {int(place[job]): risks for job, risks in shared.items()},
            {
                int(wanted[job]): _GAVE_UP if jobs["gave_up"][job] else _NO_OTHER_PATH
                for job in np.flatnonzero(~served).tolist()
            },
        )

    def remarks(self, lsps: Lsps, backups: Backups) -> dict[str, list[str]]:
        """For each rule, what remains of the risks that it is about."""
        said: dict[str, list[str]] = {}
        known: dict[tuple[Risk, int], list[str]] = {}
        for protection in self._protections:
            key = protection.risk, id(protection.trunks)
            if key not in known:
                known[key] = list(self._remarks(protection, lsps, backups))
            said.setdefault(protection.rule, []).extend(known[key])
        return said

    def _remarks(self, protection: Protection, lsps: Lsps, backups: Backups) -> Iterator[str]:
        def covered(numbers: list[int], owner: Ints | None = None) -> list[int]:
            some = np.array(numbers, np.int64)
            inside = np.isin(some if owner is None else owner[some], protection.trunks)
            return list(some[inside].tolist())

        words = ("link ", f"{protection.risk.name.lower()} ")
        exposed = [
            risks
            for backup in covered(list(backups.shared), backups.paths.trunk)
            if (risks := [risk for risk in backups.shared[backup] if risk.startswith(words)])
        ]
        if exposed:
            ((commonest, _),) = Counter(risk for each in exposed for risk in each).most_common(1)
            yield f"a risk remains for {counted(len(exposed), 'LSP')}, most often {commonest}"
        for why, count in Counter(
            backups.lacking[lsp] for lsp in covered(list(backups.lacking), lsps.trunk)
        ).items():
            yield f"no backup for {counted(count, 'LSP')}: {why}"
        if cramped := covered(list(self._escape.without_room)):
            yield f"no room on a disjoint pair for {counted(len(cramped), 'trunk')}"
        if undecided := covered(list(self._traps.pairs.undecided)):
            trunks = counted(len(undecided), "trunk")
            yield f"the search for a disjoint pair reached its limit for {trunks}"
