"""What a strategy is told about a pair of routers, and what it answers. All are plain values."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

from trunkline.model.setup_costs import SetupCosts, SetupRates, Strategy


class Event(StrEnum):
    ARRIVAL = "arrival"
    LEFT_LSP = "left-lsp"
    """A request has left the direct LSP."""
    LEFT_PATH = "left-path"
    """A request has left the chain of default LSPs."""


@dataclass(frozen=True, slots=True)
class Terms:
    strategy: Strategy
    costs: SetupCosts
    rates: SetupRates
    request_mbps: float
    """The mean request, in which `optimal` counts traffic. It solves again for every new value of
    this or of the rates, so round those that are estimates."""


@dataclass(frozen=True, slots=True)
class Pair:
    lsp_mbps: float = 0.0
    """The size of the direct LSP; zero without one."""
    direct_mbps: float = 0.0
    """B^L: the requests on it."""
    routed_mbps: float = 0.0
    """B^P: the requests on default LSPs."""
    lit: bool = False
    """Whether the pair has a lightpath of its own."""

    @property
    def traffic_mbps(self) -> float:
        return _tidy(self.direct_mbps + self.routed_mbps)

    def fits(self, mbps: float) -> bool:
        """Whether the direct LSP has room for so much more."""
        return self.lsp_mbps > 0 and _tidy(self.direct_mbps + mbps) <= self.lsp_mbps

    def after(self, event: Event, mbps: float) -> "Pair":
        """With no action: a request takes the direct LSP if it fits, and default LSPs if not."""
        change = mbps if event is Event.ARRIVAL else -mbps
        if event is Event.LEFT_LSP or (event is Event.ARRIVAL and self.fits(mbps)):
            return replace(self, direct_mbps=_tidy(self.direct_mbps + change))
        return replace(self, routed_mbps=_tidy(self.routed_mbps + change))


@dataclass(frozen=True, slots=True)
class Route:
    """The chain of lightpaths that the pair's default LSPs follow, never its own direct one."""

    spans: tuple[int, ...]
    """How many fibres each crosses: `(1, 1, 1)` for three plain links."""
    wavelength_mbps: float | None = None
    """W, or None without an optical layer."""
    full: tuple[int, ...] = ()
    """The positions in `spans` of those without room for the arriving request."""

    @property
    def fibres(self) -> int:
        return sum(self.spans)


@dataclass(frozen=True, slots=True)
class Decision:
    """What should be done. The caller may refuse any part, and leave the traffic where it is."""

    lsp_mbps: float | None = None
    """Give the direct LSP this size and move all the pair's requests onto it. Zero tears it down,
    and None leaves it alone."""
    lightpath: bool = False
    """The resized LSP belongs on `lightpaths_for(lsp_mbps, W)` direct lightpaths."""
    widen: bool = False
    """Add a lightpath beside each of the route's full ones."""
    fell_back: bool = False
    """`optimal` was past its limit on states, so this is the answer of `one-step`."""
    expected: tuple[float, float] | None = field(default=None, compare=False)
    """Where `optimal` weighed them, the costs to come of leaving the LSP and of resizing it."""


def lightpaths_for(mbps: float, wavelength_mbps: float) -> int:
    """Table I: a lightpath is added when the others are full, and removed when they suffice."""
    return max(0, math.ceil(round(mbps / wavelength_mbps, 12)))


def _tidy(mbps: float) -> float:
    """To one bit/s, so that sums return to exactly zero."""
    return max(0.0, round(mbps, 6))
