"""Where one pair's requests are in a simulated network, in bit/s."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.control.setup.fibre_paths import Fibres
from trunkline.control.setup.ledger import BITS_PER_MBIT, Chain
from trunkline.control.setup.pairs import Pair


class Usage(NamedTuple):
    """What the running costs and the waste are in proportion to."""

    hops: int = 0
    """Traffic times the fibres that it crosses."""
    lsps: int = 0
    """Traffic times the LSPs that it enters."""
    lightpaths: int = 0
    """Traffic times the lightpaths that it enters."""
    spare: int = 0
    """Unused on direct LSPs."""


@dataclass
class Flow:
    path: Fibres
    size: int = 0
    """Of the direct LSP."""
    chain: Chain = ()
    """What the direct LSP rides on."""
    direct: int = 0
    routed: Counter[Chain] = field(default_factory=Counter)
    """The traffic on default LSPs, by the chain that it was given when it arrived."""
    chain_of: dict[int, Chain] = field(default_factory=dict)
    """For each request in `routed`. The others are on the direct LSP."""

    def as_pair(self, lit: bool) -> Pair:
        amounts = self.size, self.direct, self.routed.total()
        size, direct, routed = (amount / BITS_PER_MBIT for amount in amounts)
        return Pair(size, direct, routed, lit)

    def usage(self) -> Usage:
        entered = sum(len(chain) * amount for chain, amount in self.routed.items())
        return Usage(
            (self.direct + self.routed.total()) * len(self.path),
            self.direct + entered,
            self.direct * len(self.chain) + entered,
            self.size - self.direct,
        )

    def changes_for_lsp(self, size: int, chain: Chain) -> Counter[Fibres]:
        """To each span's reservation, if such an LSP replaced all that the pair holds."""
        changes = Counter(dict.fromkeys(chain, size))
        for held, amount in ((self.chain, self.size), *self.routed.items()):
            changes.subtract(dict.fromkeys(held, amount))
        return changes
