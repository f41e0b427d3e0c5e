"""The most that bookings hold of each link in one situation."""

from typing import NamedTuple

import numpy as np

from trunkline.model.arrays import Floats


class Peaks(NamedTuple):
    """Mbit/s, at the busiest instant."""

    classes: tuple[str, ...]
    by_class: Floats
    """Per class and link. Classes may peak at different hours, so these can exceed the total."""
    total: Floats
    """Per link."""

    def of_classes(self, classes: tuple[str, ...]) -> Floats:
        """`by_class`, with a row for each of these."""
        rows = np.zeros((len(classes), len(self.total)))
        for name, peak in zip(self.classes, self.by_class, strict=True):
            if name in classes:
                rows[classes.index(name)] = peak
        return rows
