"""One source's latest readings of one kind, as an immutable table sorted by code."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.monitoring.readings import CLOCK_SLACK_S

VALUE, START, END = range(3)


@dataclass(frozen=True, eq=False)
class Latest:
    codes: Ints
    rows: Floats
    """VALUE, START and END, each with an entry per code."""

    @staticmethod
    def of(codes: Ints, rows: Floats) -> "Latest":
        """Leaves out the code -1."""
        order = np.argsort(codes, kind="stable")
        order = order[codes[order] >= 0]
        return Latest(codes[order], rows.take(order, axis=1))

    def look_up(self, codes: Ints) -> Floats:
        """Rows for those codes, with NaN where there is no reading."""
        if not len(self.codes):
            return np.full((3, len(codes)), np.nan)
        if np.array_equal(codes, self.codes):
            return self.rows
        places = np.searchsorted(self.codes, codes).clip(max=len(self.codes) - 1)
        return np.where(self.codes[places] == codes, self.rows.take(places, axis=1), np.nan)

    def updated(self, new: "Latest", now: float) -> tuple["Latest", int]:
        """Also returns how many of the new readings were late."""
        held_until = self.look_up(new.codes)[END]
        # What lies in the future was stamped before our clock was set back, and must give way.
        late = (new.rows[END] < held_until) & (held_until <= now + CLOCK_SLACK_S)
        kept = ~np.isin(self.codes, new.codes[~late], assume_unique=True)
        codes = np.concatenate([self.codes[kept], new.codes[~late]])
        return Latest.of(codes, np.hstack([self.rows[:, kept], new.rows[:, ~late]])), int(
            late.sum()
        )


def is_fresh(end: Floats, now: float, lifetime_s: float) -> Bools:
    return (end >= now - lifetime_s) & (end <= now + CLOCK_SLACK_S)
