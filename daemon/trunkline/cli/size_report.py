"""What `size` found, as JSON and for people."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import orjson

from trunkline.control.sizing.comparison import AUTO_BANDWIDTH, OPTIMAL, Comparison, Sizing
from trunkline.model.arrays import Floats
from trunkline.model.series import Series
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted

FORMAT = 1
FIGURE_COLUMNS = (1, 2, 3)

_ALL = slice(None)
_NO_COST = 1e-9
"""An optimum below this is rounding, and a share of it would mean nothing."""


def _amount(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 1000 else f"{round(cost, 6):.4g}"


_ROWS = (
    ("Cost", "cost", _amount),
    ("  of reservation", "reservation_cost", _amount),
    ("  of mismatch", "mismatch_cost", _amount),
    ("  of changes", "change_cost", _amount),
    ("Extra over the optimum", "extra_cost_fraction", lambda x: format_percent(round(x, 8))),
    ("Mean reservation", "mean_capacity_mbps", format_bandwidth),
    ("Mean traffic above it", "mean_above_mbps", format_bandwidth),
    ("Most above it on one LSP", "peak_above_mbps", format_bandwidth),
)


@dataclass(frozen=True, eq=False)
class SizeReport:
    series: Series
    sizing: Sizing
    method: str
    lookahead: int | None
    auto_interval: int
    comparison: Comparison

    @cached_property
    def errors(self) -> Floats:
        """Each LSP's greatest distance from its optimal size."""
        sizes = self.comparison.sizes
        return np.asarray(np.abs(sizes[self.method] - sizes[OPTIMAL]).max(axis=0))

    def as_json(self) -> bytes:
        sizes = np.ascontiguousarray(self.comparison.sizes[self.method].T)
        available = self.sizing.available
        document = {
            "format": FORMAT,
            "method": self.method,
            "p": self.sizing.weights.p,
            "q": self.sizing.weights.q,
            "available_mbps": available if math.isfinite(available) else None,
            "lookahead": self.lookahead,
            "auto_interval": self.auto_interval,
            "summary": self._compared(_ALL),
            "lsps": [
                {
                    "name": column.name,
                    "initial_mbps": self.sizing.initial[lsp],
                    **self._compared(slice(lsp, lsp + 1)),
                    "capacity_mbps": sizes[lsp],
                }
                for lsp, column in enumerate(self.series.columns)
            ],
        }
        return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)

    def extent(self) -> list[str]:
        (samples, lsps), weights = self.sizing.demand.shape, self.sizing.weights
        lines = [
            f"{counted(lsps, 'LSP')} over {counted(samples, 'sample')}, "
            f"with p = {weights.p:g} and q = {weights.q:g}."
        ]
        if self.lookahead is not None:
            lines.append(
                f"Looking {counted(self.lookahead, 'sample')} ahead, sizes are within "
                f"{format_bandwidth(round(self.errors.max(), 9))} of the optimum."
            )
        every = counted(self.auto_interval, "sample")
        return [*lines, f"Auto-bandwidth reserves the peak of the last interval of {every}."]

    def figures(self, lsps: slice = _ALL) -> list[list[str]]:
        """A heading and rows, with a column for each method."""
        found = {method: self._figures(method, lsps) for method in self.comparison.sizes}
        return [["", *map(str.capitalize, found)]] + [
            [label, *("-" if one[key] is None else text(one[key]) for one in found.values())]
            for label, key, text in _ROWS
        ]

    def _compared(self, lsps: slice) -> dict[str, Any]:
        return {
            **self._figures(self.method, lsps),
            "max_error_mbps": self.errors[lsps].max(),
            "auto_bandwidth": self._figures(AUTO_BANDWIDTH, lsps),
        }

    def _figures(self, method: str, lsps: slice) -> dict[str, Any]:
        outcome = self.comparison.outcomes[method]
        cost, least = outcome.cost[lsps].sum(), self.comparison.outcomes[OPTIMAL].cost[lsps].sum()
        extra = max(cost - least, 0.0)
        return {
            "cost": cost,
            "reservation_cost": outcome.reservation_cost[lsps].sum(),
            "mismatch_cost": outcome.mismatch_cost[lsps].sum(),
            "change_cost": outcome.change_cost[lsps].sum(),
            "extra_cost": extra,
            "extra_cost_fraction": extra / least if least > _NO_COST else None,
            "mean_capacity_mbps": outcome.mean_size[lsps].sum(),
            "mean_above_mbps": outcome.mean_above[lsps].sum(),
            "peak_above_mbps": outcome.peak_above[lsps].max(),
        }
