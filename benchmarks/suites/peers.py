"""MinMax beside the arc LP and column generation on HiGHS."""

from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.context import Context
from benchmarks.instances import ENOUGH_PATHS, INSTANCES, TOLERANCE
from benchmarks.peers import PeerResult, column_generation
from benchmarks.report import Check, Report, Target, duration, ratio
from benchmarks.solving import MIN_MAX, Solved, time_solver
from benchmarks.timing import describe_repeats, median_time

_NAMES = ("synth50", "rf1755", "synth100", "rf6461", "rf3257", "rf1239")
_OVER_ARC_LP, _OVER_COLUMNS = 50, 8
_HEADER = (
    "Instance",
    "Trunkline",
    "Arc LP",
    "Speed-up",
    "Column generation",
    "Speed-up",
    "Peaks differ by",
)


@dataclass(frozen=True)
class _Race:
    name: str
    ours: Solved
    arc: PeerResult
    columns: PeerResult

    @property
    def capped(self) -> bool:
        return self.arc.max_utilization is None

    @property
    def spread(self) -> float:
        found = (self.ours.peak, self.arc.max_utilization, self.columns.max_utilization)
        peaks = [peak for peak in found if peak is not None]
        return max(peaks) / min(peaks) - 1

    def row(self) -> tuple[str, ...]:
        return (
            self.name,
            duration(self.ours.seconds),
            duration(self.arc.seconds, self.capped),
            ratio(self.arc.seconds / self.ours.seconds, self.capped),
            duration(self.columns.seconds),
            ratio(self.columns.seconds / self.ours.seconds),
            f"{self.spread:.3%}",
        )


def _race(name: str, context: Context) -> _Race:
    network, trunks = INSTANCES[name].read(context.data)
    ours = time_solver(network, trunks, MIN_MAX, ENOUGH_PATHS, context.repeats)
    timed = median_time(lambda: column_generation(network, trunks, TOLERANCE), context.repeats)
    columns = PeerResult(timed.seconds, timed.result.max_utilization)
    return _Race(name, ours, context.arc_lp(INSTANCES[name]), columns)


def run(context: Context) -> Report:
    races = [_race(name, context) for name in _NAMES]
    over_arc = geometric_mean(race.arc.seconds / race.ours.seconds for race in races)
    over_columns = geometric_mean(race.columns.seconds / race.ours.seconds for race in races)
    arc_cell = ratio(over_arc, any(race.capped for race in races))
    spread = max(race.spread for race in races)
    proven = sum(race.ours.proven for race in races)
    return Report(
        f"MinMax to {TOLERANCE:.1%}. Trunkline and column generation are each timed as "
        f"{describe_repeats(context.repeats)}. The arc LP runs once, for at most "
        f"{context.cap_seconds:g} s.",
        _HEADER,
        [
            *(race.row() for race in races),
            ("Geometric mean", "", "", arc_cell, "", ratio(over_columns), ""),
        ],
        [
            Target(f"At least {_OVER_ARC_LP}x the arc LP", arc_cell, over_arc >= _OVER_ARC_LP),
            Target(
                f"At least {_OVER_COLUMNS}x column generation",
                ratio(over_columns),
                over_columns >= _OVER_COLUMNS,
            ),
            Check(
                f"All that finish agree within {TOLERANCE:.1%}",
                f"{spread:.3%}",
                spread <= TOLERANCE,
            ),
            Check(
                "Trunkline places all demand and proves its gap",
                f"{proven} of {len(races)}",
                proven == len(races),
            ),
        ],
    )
