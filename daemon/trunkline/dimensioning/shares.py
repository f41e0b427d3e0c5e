"""Each class's range on each link: the room within which resource management may move."""

import numpy as np

from trunkline.model.arrays import Bools, Floats
from trunkline.model.directives import Directives


def class_ranges(
    classes: tuple[str, ...],
    served: Bools,
    capacity: Floats,
    load: Floats,
    peak_load: Floats,
    standby_load: Floats,
    directives: Directives,
) -> tuple[Floats, Floats]:
    """Per class and link, a minimum and a maximum. A link's maximums fit in it together.

    The minimum covers the load and what policy sets aside. What is left goes first to the classes'
    peaks, and then by the link's SpareCapacity. No class gets more than policy allows it.
    Shared in proportion, a class counts for at least what its alternates could bring.
    """
    served = served & (capacity > 0)
    minimum = np.maximum(load, directives.class_min.value * served)
    ceiling = np.maximum(directives.class_max.value * served, minimum)
    towards_peak = np.clip(peak_load, minimum, ceiling) - minimum
    maximum = _pour(minimum, minimum + towards_peak, towards_peak, capacity)

    use = np.maximum(minimum, standby_load)
    options, choice = directives.spare_capacity
    for number in np.unique(choice).tolist():
        links, how = choice == number, options[number]
        held, top, here = maximum[:, links], ceiling[:, links], served[:, links]
        by_use = np.where(use[:, links].any(axis=0), use[:, links], here)
        if isinstance(how, str):
            if how == "Proportional":
                held = _pour(held, top, by_use, capacity[links])
            maximum[:, links] = _pour(held, top, here.astype(float), capacity[links])
        else:
            maximum[:, links] = _by_shares(dict(how), classes, held, top, by_use, capacity[links])
    return minimum, np.maximum(np.minimum(maximum, capacity), minimum)


def _by_shares(
    shares: dict[str, float],
    classes: tuple[str, ...],
    held: Floats,
    top: Floats,
    by_use: Floats,
    capacity: Floats,
) -> Floats:
    """What the shares leave goes to the classes without one, and else to nobody."""
    rest = max(1 - sum(shares.values()), 0.0)
    unlisted = np.array([name not in shares for name in classes])[:, None] & (top > 0)
    others = np.where((by_use * unlisted).any(axis=0), by_use, 1.0) * unlisted
    total = others.sum(axis=0)
    weight = np.array([shares.get(name, 0.0) for name in classes])[:, None]
    weight = weight + rest * np.divide(others, total, out=np.zeros(held.shape), where=total > 0)
    nobody = np.where(total > 0, 0.0, rest)
    with_nobody = (
        np.vstack(rows) for rows in ((held, 0 * total), (top, capacity), (weight, nobody))
    )
    held, top, weight = with_nobody
    return _pour(held, top, weight, capacity)[:-1]


def _pour(held: Floats, top: Floats, weight: Floats, capacity: Floats) -> Floats:
    """Shares each link's free capacity by weight. What a class cannot take goes round again."""
    for _ in range(len(held)):
        weight = np.where(held < top, weight, 0.0)
        total, free = weight.sum(axis=0), np.maximum(capacity - held.sum(axis=0), 0.0)
        offered = held + weight * np.divide(free, total, out=np.zeros(len(free)), where=total > 0)
        held = np.minimum(offered, top)
        if (offered <= top).all():
            break
    return held
