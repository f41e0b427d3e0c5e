"""The discounted cost (11) of a run by term, and its wasted bandwidth."""

import math
from dataclasses import astuple, dataclass

from trunkline.control.setup.flows import Usage
from trunkline.control.setup.layers import Change
from trunkline.control.setup.ledger import BITS_PER_MBIT, Ledger
from trunkline.control.setup.pairs import Terms
from trunkline.model.network import Optical


@dataclass
class Cost:
    """(5) to (10), in order."""

    lsp_bandwidth: float = 0.0
    lsp_switching: float = 0.0
    lsp_signalling: float = 0.0
    lightpath_bandwidth: float = 0.0
    lightpath_switching: float = 0.0
    lightpath_signalling: float = 0.0

    @property
    def total(self) -> float:
        return math.fsum(astuple(self))


@dataclass
class Waste:
    """Capacity that is set aside and not used, over the whole network."""

    mean_mbps: float = 0.0
    max_mbps: float = 0.0

    def include(self, spare: int, share_of_time: float) -> None:
        mbps = spare / BITS_PER_MBIT
        self.mean_mbps += (mbps - self.mean_mbps) * share_of_time
        self.max_mbps = max(self.max_mbps, mbps)


class Meter:
    def __init__(self, terms: Terms, optical: Optical | None, start: float) -> None:
        self.cost = Cost()
        self.lsp_waste, self.lightpath_waste = Waste(), Waste()
        self._costs, self._discount, self._optical = terms.costs, terms.rates.discount, optical
        self._start = self._now = start
        self._weight = 1.0
        self._usage = Usage()

    def replace(self, before: Usage, after: Usage) -> None:
        """One pair's usage has changed."""
        totals = zip(self._usage, before, after, strict=True)
        self._usage = Usage(*(total - old + new for total, old, new in totals))

    def signal(self, change: Change) -> None:
        hops = len(change.fibres)
        if change.wavelength is None:
            self.cost.lsp_signalling += self._weight * self._costs.lsp_signalling(hops)
        else:
            self.cost.lightpath_signalling += self._weight * self._costs.lightpath_signalling(hops)

    def advance(self, time: float, ledger: Ledger) -> None:
        """Pay for the present state until `time`."""
        if (elapsed := time - self._now) <= 0:
            return
        seconds = self._weight * -math.expm1(-self._discount * elapsed) / self._discount
        cost, costs, usage, scale = self.cost, self._costs, self._usage, seconds / BITS_PER_MBIT
        cost.lsp_bandwidth += scale * costs.c_b * usage.hops
        cost.lsp_switching += scale * costs.packet_switching(usage.hops, usage.lsps)
        if self._optical:
            lit_mbps = ledger.lit_fibres * self._optical.capacity_mbps
            cost.lightpath_bandwidth += seconds * costs.c_cap * lit_mbps
            cost.lightpath_switching += scale * costs.optical_switching(
                usage.hops, usage.lightpaths
            )
        share_of_time = elapsed / (time - self._start)
        self.lsp_waste.include(usage.spare, share_of_time)
        self.lightpath_waste.include(ledger.spare, share_of_time)
        self._now, self._weight = time, math.exp(-self._discount * (time - self._start))
