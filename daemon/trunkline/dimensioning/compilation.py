"""Compiles the kernels that every plan needs, and says so.

The two that only overload or a tight MaxPaths needs take a second each, at their first use. So do
those of flow deviation.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from trunkline.dimensioning.kernels.jit import CACHE_FOLDER
from trunkline.dimensioning.period import dimension
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Trunks
from trunkline.model.network import Link, Network, Node


def ensure_compiled(notes: Callable[[str], None]) -> None:
    marker = None if CACHE_FOLDER is None else CACHE_FOLDER / "complete"
    if _exercise_kernels.cache_info().currsize or (marker is not None and marker.exists()):
        return
    if marker is None:
        notes("compiling the solver; set NUMBA_CACHE_DIR to a writable folder to do so only once")
    else:
        notes("compiling the solver for this machine, which takes some seconds and is done once")
    _exercise_kernels()
    if marker is not None:
        with suppress(OSError):
            marker.touch()


@cache
def _exercise_kernels() -> None:
    network = Network((Node("A"), Node("B")), (Link("A->B", 0, 1, 2.0, 1.0),))
    zero = np.zeros(1, np.int64)
    trunks = Trunks.unconstrained(("BE",), zero, zero + 1, zero, np.ones(1))
    dimension(network, Configuration.without_policy(network, trunks))
