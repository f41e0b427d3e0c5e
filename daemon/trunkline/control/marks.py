"""The times at which something happened to a link or to one class on it."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from trunkline.control.installation import Installation
from trunkline.model.arrays import Floats

Mark = tuple[str, str | None, str, float]
"""What happened, the class or None for the whole link, the link's id, and seconds of the epoch."""

_ROUNDING_S = 1e-3


def elapsed(since: Floats | float, now: Floats | float, wait_s: float) -> Floats:
    """Seconds by which the wait is over. Negative while it lasts, and NaN if it never began."""
    return np.asarray(now - since - wait_s + _ROUNDING_S)


class Marks:
    """Tables with a row per class, or one row for whole links. NaN is no mark."""

    def __init__(self, installed: Installation, marks: Iterable[Mark] = ()) -> None:
        """Leaves out the marks of links and classes that the installation lacks."""
        self._installed = installed
        self._tables: dict[tuple[str, bool], Floats] = {}
        links, classes = installed.network.link_index, installed.classes
        for what, its_class, link, time in marks:
            if link in links and (its_class is None or its_class in classes):
                row = 0 if its_class is None else classes.index(its_class)
                self.table(what, its_class is not None)[row, links[link]] = time

    def table(self, what: str, by_class: bool) -> Floats:
        """The caller changes it in place."""
        if (what, by_class) not in self._tables:
            classes, links = self._installed.shape
            self._tables[what, by_class] = np.full((classes if by_class else 1, links), np.nan)
        return self._tables[what, by_class]

    def among(self, wanted: Collection[str]) -> Iterator[Mark]:
        classes, links = self._installed.classes, self._installed.network.links
        for (what, by_class), table in sorted(self._tables.items()):
            if what in wanted:
                for row, link in np.argwhere(~np.isnan(table)).tolist():
                    its_class = classes[row] if by_class else None
                    yield what, its_class, links[link].id, float(table[row, link])

    def not_after(self, now: float) -> None:
        """A clock that was set back must not stretch a wait."""
        for table in self._tables.values():
            np.minimum(table, now, out=table)
