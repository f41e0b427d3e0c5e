"""Each class's range on each link: the room within which resource management may move."""

import numpy as np

from trunkline.model.arrays import Bools, Floats


def class_ranges(capacity: Floats, load: Floats, served: Bools) -> tuple[Floats, Floats]:
    """Per class and link, a minimum that covers the load, and a maximum with spare capacity.

    Spare capacity is shared in proportion to load, and equally on an idle link.
    """
    weight = np.where(load.any(axis=0), load, served)
    total = weight.sum(axis=0)
    share = np.divide(weight, total, out=np.zeros(load.shape), where=total > 0)
    spare = np.maximum(capacity - load.sum(axis=0), 0.0)
    return load, np.maximum(np.minimum(load + spare * share, capacity), load)
