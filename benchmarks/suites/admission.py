"""Bookings: the paper's Table I and its distance from the bound, and the speed against networkx."""

from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import islice
from multiprocessing import get_context

import numpy as np

from benchmarks import booking_traces as traces
from benchmarks import instances
from benchmarks.context import Context
from benchmarks.report import Check, Report, Target, ratio
from benchmarks.timing import median_time
from trunkline.admission.batch import run_batch
from trunkline.admission.offline import OfflineProblem
from trunkline.model.admission_rules import Weight
from trunkline.model.booking import Booking

TRIALS = 500
_LOADS = (100, 200, 400, 600)
_TIMED_REQUESTS = 500
_REPRODUCED = (Weight.RESIDUAL, Weight.HOPS, Weight.LOAD)

Row = tuple[str, str, str]


def _table_one(pool: Executor) -> tuple[list[Row], list[Target]]:
    def means(weight: Weight, peak_only: bool = False) -> np.ndarray:
        trial = partial(traces.before_refusals, weight, peak_only)
        return np.mean(list(pool.map(trial, range(TRIALS), chunksize=10)), axis=0)

    def shown(figures) -> str:
        return ", ".join(f"{figure:.0f}" for figure in figures)

    found = {weight: means(weight) for weight in Weight}
    by_peaks = means(Weight.RESIDUAL, peak_only=True)
    rows = [
        (
            f"b1, b10, b100 for {letter} (`{x}`)",
            shown(found[x]),
            f"{shown(traces.TABLE_I[x])} in Table I",
        )
        for letter, x in zip("ABCDE", Weight, strict=True)
    ]
    rows.append(("b1, b10, b100 for A, peaks only", shown(by_peaks), ""))
    off = max(np.abs(found[x] / traces.TABLE_I[x] - 1).max() for x in _REPRODUCED)
    gain = (found[Weight.RESIDUAL] / by_peaks - 1).min()
    return rows, [
        Check("A, C and D are within 4% of Table I", f"{off:.1%} at most", off <= 0.04),
        Check("Profiles admit at least 40% more than peaks", f"{gain:.0%} at least", gain >= 0.4),
    ]


def _against_bound(load: int) -> tuple[list[Row], bool]:
    given = traces.nsfnet()
    drawn = enumerate(islice(traces.draws(14, seed=0), load))
    batch = run_batch(given, [traces.request_of(given.network, *x) for x in drawn], Weight.RESIDUAL)
    rows, bounded = [], True
    for name, alpha in (("c_mean", 0.0), ("c_max", 1.0)):
        relaxed = OfflineProblem(given, batch.admitted, alpha).relaxation(600).usage
        ours, bound = batch.usage.objective(alpha), relaxed.objective(alpha)
        against = f"{ours / bound - 1:.1%} above the bound of {bound:.1%}"
        rows.append((f"{name} after {len(batch.admitted)} bookings", f"{ours:.1%}", against))
        bounded &= bound <= ours + 1e-6
    return rows, bounded


def _speed(context: Context) -> tuple[Row, list[Target]]:
    network, _ = instances.INSTANCES["rf1239"].read(context.data)
    trace = list(islice(traces.draws(len(network.nodes), 0, slots=24, unit=100), _TIMED_REQUESTS))
    requests = [traces.request_of(network, *one) for one in enumerate(trace)]
    given = traces.without_policy(network)
    ours = median_time(
        partial(run_batch, given, requests, Weight.RESIDUAL, explained=False), context.repeats
    )
    theirs = median_time(partial(traces.on_networkx, network, trace), context.repeats)
    paths = [one.links if isinstance(one, Booking) else None for one in ours.result.results]
    same = sum(one == other for one, other in zip(paths, theirs.result, strict=True))
    mine, peer = (f"{one.seconds / len(trace) * 1000:.2f} ms" for one in (ours, theirs))
    factor = theirs.seconds / ours.seconds
    return ("One request on rf1239, 24 slots", mine, f"{peer} on networkx"), [
        Check("networkx decides alike", f"{same} of {len(trace)} requests", same == len(trace)),
        Target("Admission is at least 10x faster than on networkx", ratio(factor), factor >= 10),
    ]


def run(context: Context) -> Report:
    speed, speed_targets = _speed(context)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        bounds = pool.map(_against_bound, _LOADS)
        rows, targets = _table_one(pool)
        pairs, bounded = zip(*bounds, strict=True)
    rows += [row for rows_of_one in zip(*pairs, strict=True) for row in rows_of_one]
    held = Check(
        "No bound is above the on-line result",
        f"{sum(bounded)} of {len(_LOADS)} loads",
        all(bounded),
    )
    return Report(
        f"b1, b10 and b100 are the bookings admitted before the 1st, 10th and 100th refusal, as "
        f"means over {TRIALS} seeded trials on the 14-node NSFNET. Requests have random ends and 0 "
        "to 5 Mbit/s in each of three slots. Links have 124.999 Mbit/s, because the paper prunes a "
        "link that would be exactly full. c_mean and c_max are the mean and the highest peak "
        "utilization under weight A along one trial, against the relaxed off-line problem with "
        f"alpha 0 and 1. The time is for {_TIMED_REQUESTS} requests of 0 to 500 Mbit/s in each of "
        "24 slots, with set-up and without the wording of refusals. The networkx version keeps a "
        "list of slots on each edge, and prunes and weighs in the callback of one Dijkstra search.",
        ("Figure", "Trunkline", "Compared with"),
        [*rows, speed],
        [*targets, held, *speed_targets],
    )
