"""What a table of LSPs puts on the links."""

import numpy as np

from trunkline.dimensioning.kernels.pooling import add_loads
from trunkline.model.arrays import Floats, Ints
from trunkline.model.plan import Lsps


def link_loads(lsps: Lsps, flow: Floats, row: Ints, shape: tuple[int, int]) -> Floats:
    """Per row and link, the sum of `flow` over the LSPs of that row that use the link."""
    loads = np.zeros(shape)
    add_loads(lsps.start, lsps.links.view(np.uint32), np.ascontiguousarray(flow), row, loads)
    return loads
