"""The account of fibres, wavelengths and lightpaths. It counts whole bit/s, so it never drifts."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from trunkline.control.setup.fibre_paths import Fibres
from trunkline.control.setup.wavelengths import first_fit
from trunkline.model.network import Network

BITS_PER_MBIT = 1_000_000

Chain = tuple[Fibres, ...]
"""Consecutive spans. A span is all the lightpaths over the same fibres, and pools their room."""


class LightpathChange(NamedTuple):
    span: Fibres
    wavelength: int
    added: bool


def bits(mbps: float) -> int:
    return round(mbps * BITS_PER_MBIT)


class Ledger:
    """A span of one fibre always has its default lightpath, which `lightpaths` does not list."""

    def __init__(self, network: Network) -> None:
        optical = network.optical
        self.reserved: Counter[Fibres] = Counter()
        self.lightpaths: dict[Fibres, list[int]] = {}
        self.lit_fibres = 0
        """Summed over `lightpaths`."""
        self.spare = 0
        """The unreserved capacity of `lightpaths`."""
        self._wavelengths = optical.wavelengths if optical else 1
        self._each = bits(optical.capacity_mbps) if optical else 0
        self._defaults = [bits(link.capacity_mbps) for link in network.links]
        self._taken: defaultdict[int, set[int]] = defaultdict(set)
        self._starting_on: defaultdict[int, set[Fibres]] = defaultdict(set)
        self._pinned: set[Fibres] = set()

    def room(self, span: Fibres) -> int:
        default = self._defaults[span[0]] if len(span) == 1 else 0
        return default + self._each * len(self.lightpaths.get(span, ())) - self.reserved[span]

    def pin(self, span: Fibres) -> list[LightpathChange]:
        """Light a lightpath that stays for good, if a wavelength is free."""
        change = self._light(span)
        if change is None:
            return []
        self._pinned.add(span)
        return [change]

    def move(
        self, changes: Mapping[Fibres, int], may_grow: Collection[Fibres] = ()
    ) -> list[LightpathChange] | None:
        """Change what spans reserve, all or nothing: None if one lacks the room.

        Spans in `may_grow` get the lightpaths that they need. Any that is left idle goes dark.
        """
        done: list[LightpathChange] = []
        for span, more in changes.items():
            while self.room(span) < more:
                change = self._light(span) if span in may_grow else None
                if change is None:
                    for undone in reversed(done):
                        self._darken(undone.span)
                    return None
                done.append(change)
        for span, more in changes.items():
            self.spare -= self._spare_of(span)
            self.reserved[span] += more
            self.spare += self._spare_of(span)
            while len(self.lightpaths.get(span, ())) > (span in self._pinned):
                if self.room(span) < self._each:
                    break
                done.append(self._darken(span))
        return done

    def shortest_chain(self, path: Fibres) -> Chain:
        """P^lambda: the fewest spans along `path`, apart from the one that covers it all."""
        best: dict[int, Chain] = {len(path): ()}
        for at in reversed(range(len(path))):
            longer = sorted(
                span
                for span in self._starting_on[path[at]]
                if span != path and span == path[at : at + len(span)]
            )
            spans = [(path[at],), *longer]
            best[at] = min(((span, *best[at + len(span)]) for span in spans), key=len)
        return best[0]

    def _spare_of(self, span: Fibres) -> int:
        return min(self.room(span), self._each * len(self.lightpaths.get(span, ())))

    def _light(self, span: Fibres) -> LightpathChange | None:
        wavelength = first_fit((self._taken[fibre] for fibre in span), self._wavelengths)
        if wavelength is None:
            return None
        for fibre in span:
            self._taken[fibre].add(wavelength)
        self.lightpaths.setdefault(span, []).append(wavelength)
        self._starting_on[span[0]].add(span)
        self.lit_fibres += len(span)
        self.spare += self._each
        return LightpathChange(span, wavelength, added=True)

    def _darken(self, span: Fibres) -> LightpathChange:
        wavelength = self.lightpaths[span].pop()
        for fibre in span:
            self._taken[fibre].remove(wavelength)
        if not self.lightpaths[span]:
            del self.lightpaths[span]
            self._starting_on[span[0]].remove(span)
        self.lit_fibres -= len(span)
        self.spare -= self._each
        return LightpathChange(span, wavelength, added=False)
