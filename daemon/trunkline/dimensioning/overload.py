"""When not everything fits: which demand to leave unplaced, and which links are to blame."""

from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from trunkline.dimensioning import limits
from trunkline.dimensioning.consolidation import CRUMB_SHARES, forbid_crumbs
from trunkline.dimensioning.descent import OnRound, rounds
from trunkline.dimensioning.kernels.layout import NEGLIGIBLE
from trunkline.dimensioning.objectives import Goal
from trunkline.dimensioning.packing import BEYOND_ALL_RANKS
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.arrays import Bools, Floats
from trunkline.model.lsp_tables import crossing, select
from trunkline.model.plan import NO_LSPS

# The price of leaving demand unplaced, and its rise from the first bit of a trunk to the last.
# A flat price carries the most; a rising one spreads the cut evenly.
_MOST_CARRIED, _EVEN_CUT = (1.0, 0.05), (0.002, 1.0)
# Small problems are solved to the last digit, since people check them by hand.
_FINE, _COARSE, _SMALL_EFFORT = 1e-9, 1e-3, 600
# A link this near a limit counts as full, and one this far above it as only a trace over.
_TRACE = 1e-4
# An excess of this many tolerances is trimmed, if trunks that are cut anyway can bear it.
_TRIMMED = 5
# Doing without crumbs may add this share to what is cut.
_CRUMB_LOSS = 5e-3
_ROUNDS, _DISCRETE_ROUNDS, _SWEEPS, _EFFORT = 200, 16, 150, 3_000_000


class Shortfall(Goal):
    """The cost of the demand that the trunks of one rank leave unplaced."""

    must_fit = False

    def __init__(self, work: Workspace, rank: int) -> None:
        super().__init__(work)
        terms = work.terms
        terms["elastic_from"] = rank
        terms["drop_price"], terms["drop_slope"] = (
            _EVEN_CUT if work.problem.proportional else _MOST_CARRIED
        )
        elastic = float(work.trunks["demand"][work.trunks["rank"] >= rank].sum())
        # With this on top, the gap stays meaningful when next to nothing is cut.
        self.bound = self._offset = 0.02 * elastic * terms["drop_price"]
        self._frozen_load = work.loads_of(np.flatnonzero(work.trunks["frozen"]))

    def value(self) -> float:
        terms = self.work.terms
        numbers, dropped = self.work.dropped()
        demand = self.work.trunks["demand"][numbers]
        cost = dropped * (terms["drop_price"] + 0.5 * terms["drop_slope"] * dropped / demand)
        return float(self._offset + cost.sum())

    def tune(self, precision: float, firmness: float) -> None:
        work, terms = self.work, self.work.terms
        average_price = self.value() / self.total_demand
        self._add_tie_break(0.5 * precision * average_price)
        work.links["stiffness"] = firmness * (1.0 + self._multipliers(1.0))
        terms["margin"] = 0.1 * precision * min(average_price / terms["drop_price"], 1.0)
        terms["level"] = 1.0 - terms["margin"]
        terms["least_gain"] = 0.05 * precision * average_price
        work.reprice()

    def prove(self) -> None:
        work, frozen = self.work, self._frozen_load
        paid = work.cheapest_total(self._toll_prices()) + work.links["toll"] @ frozen.sum(axis=1)
        paid += (work.shares["toll"] * frozen).sum()
        self.bound = max(self.bound, float(self._offset + paid - limits.most_tolls(work)))


@dataclass
class Cuts:
    """By the problem's trunk numbers."""

    blocked_on: dict[int, tuple[int, ...]] = field(default_factory=dict)
    """For each trunk that was cut, the links that had no room for it."""
    for_max_paths: set[int] = field(default_factory=set)
    """The trunks that were cut only because traffic could not be split further."""
    bottleneck: dict[int, float] = field(default_factory=dict)
    """Each link to blame, with its toll on all its capacity."""


def is_small(work: Workspace) -> bool:
    return work.sweep_effort < _SMALL_EFFORT


def is_cut(work: Workspace, wanted: Floats) -> Bools:
    cut: Bools = work.trunks["demand"] < wanted * (1 - NEGLIGIBLE)
    return cut


def fit_within_limits(work: Workspace, wanted: Floats) -> None:
    """Trim what exceeds a limit and fill what is free, up to `wanted` for each trunk."""
    work.terms["elastic_from"] = BEYOND_ALL_RANKS
    numbers, dropped = work.dropped()
    work.trunks["demand"][numbers] -= dropped
    keys = [~is_cut(work, wanted), -work.trunks["rank"]]
    # A trace of excess is taken from a trunk that is cut anyway, whatever its rank.
    slight = limits.worst_excess(work) < _TRACE
    work.fit(np.lexsort(keys[::-1] if slight else keys), wanted)


def shed(work: Workspace, on_round: OnRound) -> Cuts:
    """Place the ranks one after another. Lowers each trunk's demand to what it then carries."""
    trunks, cuts = work.trunks, Cuts()
    demand = trunks["demand"].copy()
    work.adopt(NO_LSPS)
    trunks["demand"] = 0.0
    for rank in np.unique(trunks["rank"][demand > 0]).tolist():
        wanted, earlier = np.where(trunks["rank"] <= rank, demand, 0.0), trunks["rank"] < rank
        carried, placed = trunks["demand"].copy(), work.export()
        # Earlier ranks make way, but on a bottleneck they have next to no way to make.
        on_bottleneck = np.zeros(len(trunks), bool)
        if not is_small(work):
            blamed = np.isin(np.arange(len(work.links)), list(cuts.bottleneck))
            on_bottleneck[work.number] = crossing(placed, blamed, len(trunks))
        for frozen in on_bottleneck, earlier:
            trunks["frozen"], trunks["demand"] = frozen, np.where(earlier, carried, wanted)
            work.adopt(placed)
            toll, for_max_paths = _place_rank(work, rank, wanted, on_round)
            if not _is_worse(work, earlier, carried, wanted):
                break
        cuts.for_max_paths.update(np.flatnonzero(for_max_paths[work.number]).tolist())
        blame(work, is_cut(work, wanted)[work.number], toll, cuts)
    trunks["frozen"] = 0
    return cuts


def _is_worse(work: Workspace, among: Bools, before: Floats, wanted: Floats) -> bool:
    """Whether one of these trunks is newly cut, or together they lost more than a trace."""
    newly_cut = is_cut(work, wanted) & (before >= wanted * (1 - NEGLIGIBLE))
    lost = (before - work.trunks["demand"])[among].sum()
    return bool(newly_cut[among].any() or lost > _TRACE * before[among].sum())


def _place_rank(
    work: Workspace, rank: int, wanted: Floats, on_round: OnRound
) -> tuple[Floats, Bools]:
    """Returns the links' tolls, and the trunks that only MaxPaths made it cut."""
    work.place_by_capacity()
    forbid_crumbs(work, CRUMB_SHARES[1], below_rank=rank)
    _minimize_shortfall(work, rank, on_round, discrete=False)
    toll = work.links["toll"] + work.shares["toll"].max(axis=1, initial=0)
    toll[toll < 0.01 * work.terms["drop_price"]] = 0.0
    fit_within_limits(work, wanted)
    cut_anyway = is_cut(work, wanted)

    # Crumbs are worth signalling if they are all that keeps demand from being cut.
    carried, placed = work.trunks["demand"].copy(), work.export(with_idle=True)
    protected = work.trunks["rank"] <= (rank if is_small(work) else rank - 1)
    for share in CRUMB_SHARES:
        work.trunks["demand"] = carried
        work.adopt(placed)
        forbid_crumbs(work, share)
        _, surplus = work.merge_paths()
        if limits.worst_excess(work) > limits.ROUNDING:
            _minimize_shortfall(work, rank, on_round, discrete=True)
            fit_within_limits(work, wanted)
        lost = (carried - work.trunks["demand"]).sum()
        harmless = lost <= _CRUMB_LOSS * (wanted - carried).sum() + NEGLIGIBLE * wanted.sum()
        if surplus or (harmless and not _is_worse(work, protected, carried, wanted)):
            break
    return toll, is_cut(work, wanted) & ~cut_anyway & (surplus > 0)


def _minimize_shortfall(work: Workspace, rank: int, on_round: OnRound, discrete: bool) -> None:
    tolerance = _FINE if is_small(work) else _COARSE
    last_effort = work.effort_spent + max(_EFFORT, _SWEEPS * work.sweep_effort)
    steps = rounds(Shortfall(work, rank), tolerance, on_round, discrete)
    for now in islice(steps, _DISCRETE_ROUNDS if discrete else _ROUNDS):
        dropping = work.dropped()[0]
        if (now.fits and not len(dropping)) or work.effort_spent > last_effort:
            return
        if now.gap <= tolerance and now.excess <= max(0.1 * tolerance, limits.ROUNDING):
            return
        near = now.gap <= tolerance and now.excess <= _TRIMMED * tolerance
        if near and limits.fits_without(work, dropping):
            return


def blame(work: Workspace, cut: Bools, toll: Floats, cuts: Cuts) -> None:
    """Record the full links on each newly cut trunk's paths: those with a toll, if any."""
    cut[list(cuts.blocked_on)] = False
    if not cut.any():
        return
    lsps, links = work.export(with_idle=True), len(toll)
    lsps = select(lsps, np.flatnonzero(cut[lsps.trunk]))
    full = limits.class_room(work) < _TRACE
    owner = np.repeat(lsps.trunk, np.diff(lsps.start))
    blocked = full[lsps.links, work.trunks["lane"][work.number][owner]]
    owner, link = np.divmod(np.unique(owner[blocked] * links + lsps.links[blocked]), links)
    has_tolled = np.zeros(len(cut), bool)
    has_tolled[owner[toll[link] > 0]] = True
    named = (toll[link] > 0) | ~has_tolled[owner]
    owner, link = owner[named], link[named]
    numbers, listed = np.flatnonzero(cut), link.tolist()
    ends = np.searchsorted(owner, numbers, side="right").tolist()
    for number, first, last in zip(numbers.tolist(), [0, *ends], ends, strict=False):
        cuts.blocked_on[number] = tuple(listed[first:last])
    for index in {*np.flatnonzero((toll > 0) & full.any(axis=1)).tolist(), *listed}:
        cuts.bottleneck.setdefault(index, float(toll[index] * work.links["capacity"][index]))
