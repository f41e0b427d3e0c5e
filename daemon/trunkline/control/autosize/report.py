"""What came of a step, in a sentence or two however many trunks it had."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.control.autosize.sizes import ByTrunk
from trunkline.model.configuration import Configuration
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.sizing import Sizing
from trunkline.model.trunk_keys import keys_of
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import counted

_MOST_NAMED = 3


class Resize(NamedTuple):
    trunk: TrunkKey
    old_mbps: float
    new_mbps: float
    rule: str


class Entry(NamedTuple):
    text: str
    rule: str | None
    """None if several took part."""


@dataclass(frozen=True)
class Resized:
    """In the configuration for the time of the run."""

    made: tuple[Resize, ...] = ()
    refused: tuple[Resize, ...] = ()

    @staticmethod
    def of(
        network: Network, given: Configuration, plan: PeriodPlan, had: ByTrunk, asked: ByTrunk
    ) -> "Resized":
        if not isinstance(sizing := given.directives, Sizing):
            return Resized()
        keys, made, refused = keys_of(network, plan.trunks), [], []
        wanted = sizing.bounded(np.array([asked.get(key, np.nan) for key in keys]))
        for trunk in np.flatnonzero(sizing.is_sized & ~np.isnan(wanted)).tolist():
            key, size = keys[trunk], float(plan.target_mbps[trunk])
            rule = sizing.outcomes[sizing.interval_rule[trunk]].name
            if size < wanted[trunk]:
                refused.append(Resize(key, size, float(wanted[trunk]), rule))
            elif size != had.get(key, size):
                made.append(Resize(key, had[key], size, rule))
        return Resized(tuple(made), tuple(refused))


class Reporter:
    """Tells of a trunk that finds no room once, until it has been resized again."""

    def __init__(self) -> None:
        self._refused: set[TrunkKey] = set()

    def entry(self, resized: Resized, subject: str) -> Entry | None:
        made, sentences = resized.made, []
        news = [one for one in resized.refused if one.trunk not in self._refused]
        self._refused.difference_update(one.trunk for one in made)
        self._refused.update(one.trunk for one in news)
        if made:
            sentences.append(f"{subject} resizes {counted(len(made), 'trunk')}: {_listed(made)}.")
        if news:
            sentences.append(
                f"There is no room to grow {counted(len(news), 'trunk')}: {_listed(news)}."
                " The old size stays, and each interval tries again."
            )
        rules = {one.rule for one in (*made, *news)}
        if not rules:
            return None
        return Entry(" ".join(sentences), rules.pop() if len(rules) == 1 else None)


def _listed(resizes: Sequence[Resize]) -> str:
    largest = sorted(resizes, key=lambda one: -abs(one.new_mbps - one.old_mbps))[:_MOST_NAMED]
    named = ", ".join(
        "{}->{} ({})".format(*trunk) + f" from {format_bandwidth(old)} to {format_bandwidth(new)}"
        for trunk, old, new, _ in largest
    )
    rest = len(resizes) - len(largest)
    return f"{named} and {rest:,} more" if rest else named
