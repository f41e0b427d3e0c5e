"""What LSPs and lightpaths cost, and the strategies that decide when one is worth setting up."""

from dataclasses import dataclass
from enum import StrEnum

DEFAULT_DISCOUNT = 0.001
"""Per second: a cost 1,000 s from now weighs 1/e of one paid now."""


class Strategy(StrEnum):
    OPTIMAL = "optimal"
    ONE_STEP = "one-step"
    THRESHOLD = "threshold"
    MESH = "mesh"
    EXACT_FIT = "exact-fit"
    CUSHION = "cushion"

    @property
    def is_heuristic(self) -> bool:
        """The paper's yardsticks, which ignore the costs and start from a mesh of lightpaths."""
        return self in (Strategy.MESH, Strategy.EXACT_FIT, Strategy.CUSHION)


@dataclass(frozen=True, slots=True)
class SetupCosts:
    """The coefficients of (5) to (10) in "LSP and λSP Setup in GMPLS Networks", with its values.

    Signalling is paid per change. The others are paid per Mbit/s, second and hop.
    """

    c_b: float = 1.0
    """Carrying traffic."""
    c_ip: float = 0.35
    """Switching it as IP."""
    c_mpls: float = 0.25
    """Switching it by label."""
    c_s: float = 2.5
    """Signalling an LSP, per hop."""
    c_a: float = 2.5
    """Signalling an LSP, once."""
    c_cap: float = 1.0
    """A lightpath's capacity, used or not."""
    c_lambda: float = 0.35
    """Switching traffic electronically, at the head of a lightpath."""
    c_opt: float = 0.25
    """Switching it optically."""
    c_y: float = 2.5
    """Signalling a lightpath, per fibre."""
    c_x: float = 2.5
    """Signalling a lightpath, once."""

    def lsp_signalling(self, hops: int) -> float:
        """(7)"""
        return self.c_s * hops + self.c_a

    def lightpath_signalling(self, fibres: int) -> float:
        """(10)"""
        return self.c_y * fibres + self.c_x

    def packet_switching(self, hops: int, lsps: int) -> float:
        """(6), for one Mbit/s that crosses `hops` on a chain of so many LSPs."""
        return self.c_ip * lsps + self.c_mpls * (hops - lsps)

    def optical_switching(self, fibres: int, lightpaths: int) -> float:
        """(9), for one Mbit/s that crosses `fibres` on a chain of so many lightpaths."""
        return self.c_lambda * lightpaths + self.c_opt * (fibres - lightpaths)


@dataclass(frozen=True, slots=True)
class SetupRates:
    """Per second, and each above zero."""

    arrival: float
    """Lambda: of one pair's requests."""
    departure: float
    """Mu: one over a request's mean duration."""
    discount: float = DEFAULT_DISCOUNT
    """Alpha: a cost t seconds from now weighs exp(-alpha t)."""

    @property
    def total(self) -> float:
        return self.arrival + self.departure + self.discount
