"""A linear program over variables from 0 to 1, built a block at a time and solved by HiGHS."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from trunkline.errors import InputError
from trunkline.model.arrays import Floats

_STATUSES = ("optimal", "time-limit", "infeasible")
"""By scipy's number for each."""


class Program:
    def __init__(self) -> None:
        self._costs: list[float] = []
        self._whole: list[bool] = []
        self._bounds: list[Floats] = []
        self._entries: list[list[Any]] = []
        self._rows = 0

    def variables(self, count: int, *, cost: float = 0.0, whole: bool = False) -> int:
        """The number of the first."""
        self._costs += [cost] * count
        self._whole += [whole] * count
        return len(self._costs) - count

    def rows(self, count: int, *, lower: float = -np.inf, upper: float | Floats) -> int:
        """The number of the first."""
        self._bounds.append(np.stack([np.full(count, lower), np.full(count, upper)]))
        self._rows += count
        return self._rows - count

    def put(self, rows: ArrayLike, variables: ArrayLike, coefficients: ArrayLike) -> None:
        """The three are broadcast together."""
        self._entries.append(
            [x.ravel() for x in np.broadcast_arrays(coefficients, rows, variables)]
        )

    def solve(self, seconds: float, *, integral: bool) -> tuple[str, Floats | None]:
        from scipy.optimize import Bounds, LinearConstraint, milp
        from scipy.sparse import csc_array

        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        places = rows.astype(np.int32), columns.astype(np.int32)
        matrix = csc_array((values, places), shape=(self._rows, len(self._costs)))
        matrix.eliminate_zeros()
        result = milp(
            # HiGHS's tolerances are absolute, and a link's share in the mean is small.
            np.array(self._costs) * 1e4,
            integrality=np.array(self._whole) & integral,
            bounds=Bounds(0, 1),
            constraints=LinearConstraint(matrix, *np.concatenate(self._bounds, axis=1)),
            options={"time_limit": seconds, "mip_rel_gap": 0.0},
        )
        if result.status >= len(_STATUSES):
            raise InputError(f"HiGHS could not solve the off-line problem: {result.message}")
        return _STATUSES[result.status], result.x
