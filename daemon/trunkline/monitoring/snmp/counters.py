"""From samples of a 64-bit octet counter to rates. When in doubt, there is no rate."""

from dataclasses import dataclass
from enum import StrEnum

_OCTETS_WRAP, _TICKS_WRAP, _TICKS_PER_S = 2**64, 2**32, 100
_CLOCK_DRIFT, _CLOCK_GRAIN_S = 0.01, 1.0
_REFRESHES_PER_RATE, _SHORTEST_SPAN_S = 10, 0.5
# Caching alone can add a tenth.
_MOST_TIMES_SPEED = 1.15


@dataclass(frozen=True)
class Sample:
    asked: float
    answered: float
    """On our monotonic clock."""
    uptime_ticks: int
    """From the same answer as the counter, so that a delay on the way cannot bend the rate."""
    if_index: int
    discontinuity_ticks: int | None
    octets: int
    speed_mbps: float


@dataclass(frozen=True)
class Rate:
    mbps: float
    span_s: float


class Break(StrEnum):
    GAP = "polls were missed"
    RESTART = "the agent restarted"
    RENUMBERED = "the ifIndex changed"
    RESET = "the counter was reset"
    TOO_FAST = "the counter ran faster than the interface's speed"


Run = tuple[Sample, ...]
"""The unbroken samples that the next rate may start from, the oldest first."""


def advance(
    run: Run, sample: Sample, refresh_s: float, longest_gap_s: float
) -> tuple[Run, Rate | Break | None]:
    """`refresh_s` is how old a counter may be when the agent gives it out."""
    if not run:
        return (sample,), None
    if sample.asked <= run[-1].asked:
        return run, None
    if run[-1].octets == 0 < sample.octets:  # Agents give out zeros while a line card is away.
        return (sample,), None
    if broken := _break_between(run[-1], sample, refresh_s, longest_gap_s):
        # A counter that jumped may jump back, so nothing is measured from it.
        return (() if broken in (Break.RESET, Break.TOO_FAST) else (sample,)), broken
    shortest_s = max(_REFRESHES_PER_RATE * refresh_s, _SHORTEST_SPAN_S)
    starts = [at for at, old in enumerate(run) if _seconds(old, sample) >= shortest_s]
    if not starts:
        # An agent whose clock stands still must not make the run grow.
        return (run if _seconds(run[-1], sample) == 0 else (*run, sample)), None
    run = run[starts[-1] :]
    span_s = _seconds(run[0], sample)
    mbps = _megabits(run[0], sample) / span_s
    if mbps > _MOST_TIMES_SPEED * sample.speed_mbps:
        return (), Break.TOO_FAST
    return (*run, sample), Rate(min(mbps, sample.speed_mbps), span_s)


def _break_between(old: Sample, new: Sample, refresh_s: float, gap_s: float) -> Break | None:
    least_s, most_s = new.asked - old.answered, new.answered - old.asked
    if least_s > gap_s:
        return Break.GAP
    # After a restart the uptime may well be higher than before, but not by the time that passed.
    slack_s, seconds = _CLOCK_GRAIN_S + _CLOCK_DRIFT * most_s, _seconds(old, new)
    if not least_s - slack_s <= seconds <= most_s + slack_s:
        return Break.RESTART
    if new.if_index != old.if_index:
        return Break.RENUMBERED
    if new.discontinuity_ticks != old.discontinuity_ticks or new.octets == 0 < old.octets:
        return Break.RESET
    if _megabits(old, new) > _MOST_TIMES_SPEED * new.speed_mbps * (seconds + refresh_s):
        return Break.RESET if new.octets < old.octets else Break.TOO_FAST
    return None


def _seconds(old: Sample, new: Sample) -> float:
    return (new.uptime_ticks - old.uptime_ticks) % _TICKS_WRAP / _TICKS_PER_S


def _megabits(old: Sample, new: Sample) -> float:
    return (new.octets - old.octets) % _OCTETS_WRAP * 8 / 1e6
