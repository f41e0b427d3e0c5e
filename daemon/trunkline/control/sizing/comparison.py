"""One method on a whole series, beside the optimum and auto-bandwidth."""

from dataclasses import dataclass

import numpy as np

from trunkline.control.sizing.optimum import optimal_sizes
from trunkline.control.sizing.outcome import Outcome, auto_bandwidth_sizes
from trunkline.control.sizing.receding_series import receding_sizes
from trunkline.control.sizing.weights import Weights
from trunkline.control.sizing.window import window_sizes
from trunkline.model.arrays import Floats

OPTIMAL, AUTO_BANDWIDTH = "optimal", "auto-bandwidth"
LOOKING_AHEAD = {"window": window_sizes, "receding": receding_sizes}


@dataclass(frozen=True, eq=False)
class Comparison:
    sizes: dict[str, Floats]
    """By method, the chosen one first. A row for each sample and a column for each LSP."""
    outcomes: dict[str, Outcome]


@dataclass(frozen=True, eq=False)
class Sizing:
    demand: Floats
    initial: Floats
    weights: Weights
    available: float

    def compare(self, method: str, lookahead: int | None, auto_interval: int) -> Comparison:
        """Only the optimum has no `lookahead`."""
        given = self.demand, self.initial, self.weights, self.available
        sizes = {} if lookahead is None else {method: LOOKING_AHEAD[method](*given, lookahead)}
        sizes[OPTIMAL] = optimal_sizes(*given)
        sizes[AUTO_BANDWIDTH] = auto_bandwidth_sizes(
            self.demand, self.initial, self.available, auto_interval
        )
        return Comparison(sizes, {name: Outcome.of(x, *given[:3]) for name, x in sizes.items()})


def filled(demand: Floats) -> Floats:
    """An unknown rate is the last known one in its column, or else the first known one."""
    known = ~np.isnan(demand)
    rows = np.where(known, np.arange(len(demand))[:, None], known.argmax(axis=0))
    return np.take_along_axis(demand, np.maximum.accumulate(rows), axis=0)
