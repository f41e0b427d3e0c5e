"""Rates over time under any names, as a series file gives them."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.measurements import TrunkKey

_LONE_SAMPLE_S = 300.0
_GAP_FROM_STEPS = 1.5


@dataclass(frozen=True, eq=False)
class Timeline:
    starts: Floats
    """Per sample, rising, in seconds of the epoch."""

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def ends(self) -> Floats:
        """A sample lasts until the next one. The last, and one before a gap, last a usual step."""
        steps = np.diff(self.starts, append=np.inf)
        usual = np.sort(steps)[(len(self) - 2) // 2] if len(self) > 1 else _LONE_SAMPLE_S
        following = np.append(self.starts[1:], np.inf)
        return np.where(steps > _GAP_FROM_STEPS * usual, self.starts + usual, following)

    def start(self, sample: int) -> datetime:
        return datetime.fromtimestamp(self.starts[sample], UTC)

    def end(self, sample: int) -> datetime:
        return datetime.fromtimestamp(self.ends[sample], UTC)


@dataclass(frozen=True, slots=True)
class SeriesColumn:
    name: str
    line: int
    """Where the file first names it."""
    trunk: TrunkKey | None = None
    """As the long form writes it. The class is empty if the file has no such column."""


@dataclass(frozen=True, eq=False)
class Series:
    file: str
    timeline: Timeline
    columns: tuple[SeriesColumn, ...]
    mbps: Floats
    """Per sample and column. NaN is unknown."""
