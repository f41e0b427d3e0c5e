"""Compiles every kernel at once and says so, so that no later run stops to do it."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from trunkline.dimensioning.kernels.jit import CACHE_FOLDER
from trunkline.dimensioning.period import dimension
from trunkline.dimensioning.problem import Problem
from trunkline.dimensioning.workspace import Workspace
from trunkline.model.demands import Trunks
from trunkline.model.directives import Directives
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
    """One trunk that is too large for its link and one that has no path reach every kernel."""
    network = Network((Node("A"), Node("B")), (Link("A->B", 0, 1, 1.0, 1.0),))
    ends, zeros = np.array([0, 1]), np.zeros(2, np.int64)
    trunks = Trunks.unconstrained(("BE",), ends, 1 - ends, zeros, np.full(2, 2.0))
    dimension("", network, trunks, Directives.defaults(trunks), np.ones(1, bool))
    work = Workspace(Problem.plain(network, trunks, 1))
    work.place_by_capacity()
    work.reroute_largest(1)
