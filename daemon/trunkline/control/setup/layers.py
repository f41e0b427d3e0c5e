"""A simulated network of three layers, which carries out a strategy's decisions at once."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum

from trunkline.control.setup.fibre_paths import Fibres
from trunkline.control.setup.flows import Flow
from trunkline.control.setup.ledger import BITS_PER_MBIT, Chain, Ledger, LightpathChange, bits
from trunkline.control.setup.pairs import Decision, Event, Route, Terms
from trunkline.control.setup.strategies import decide
from trunkline.model.network import Network
from trunkline.model.setup_costs import Strategy


class Verb(StrEnum):
    SETUP_LSP = "setup-lsp"
    RESIZE_LSP = "resize-lsp"
    TEARDOWN_LSP = "teardown-lsp"
    SETUP_LIGHTPATH = "setup-lightpath"
    TEARDOWN_LIGHTPATH = "teardown-lightpath"


@dataclass(frozen=True, slots=True)
class Change:
    verb: Verb
    fibres: Fibres
    mbps: float
    """The LSP's new size, or the lightpath's capacity."""
    wavelength: int | None = None
    """None for an LSP."""


class Layers:
    def __init__(self, network: Network, terms: Terms) -> None:
        self.ledger = Ledger(network)
        self.changes: list[Change] = []
        """Appended to as they are made, for the caller to take away."""
        self.fallbacks = 0
        self._terms = terms
        self._wavelength_mbps = network.optical.capacity_mbps if network.optical else None

    def build_mesh(self, flows: Collection[Flow]) -> None:
        """What the heuristics start from: a lightpath for each pair, and for `mesh` an LSP."""
        distant = [flow for flow in flows if len(flow.path) > 1]
        for flow in distant:
            self._note(self.ledger.pin(flow.path))
        if self._terms.strategy is not Strategy.MESH:
            return
        lit = self.ledger.lightpaths
        sharing = Counter(fibre for flow in flows if flow.path not in lit for fibre in flow.path)
        shares = {fibre: self.ledger.room((fibre,)) // pairs for fibre, pairs in sharing.items()}
        for flow in distant:
            if flow.path in lit:
                self._resize(flow, self.ledger.room(flow.path), (flow.path,))
            elif share := min(shares[fibre] for fibre in flow.path):
                self._resize(flow, share, _links(flow.path))

    def arrive(self, flow: Flow, request: int, mbps: float) -> bool:
        """False if the request is rejected, and then nothing has changed."""
        amount, chain = bits(mbps), self._chain(flow)
        full = tuple(at for at, span in enumerate(chain) if self.ledger.room(span) < amount)
        decision = self._decide(flow, Event.ARRIVAL, mbps, chain, full)
        if self._follow(decision, flow, chain, amount) or flow.direct + amount <= flow.size:
            flow.direct += amount
            return True
        # Where the direct lightpath found no wavelength from end to end, its parts still may.
        widen = decision.widen or decision.lightpath
        for tried in dict.fromkeys((chain, _links(flow.path))):
            if self._move(dict.fromkeys(tried, amount), tried if widen else ()):
                flow.routed[tried] += amount
                flow.chain_of[request] = tried
                return True
        return False

    def leave(self, flow: Flow, request: int, mbps: float) -> None:
        amount, chain = bits(mbps), self._chain(flow)
        held = flow.chain_of.pop(request, None)
        decision = self._decide(flow, Event.LEFT_PATH if held else Event.LEFT_LSP, mbps, chain)
        if held:
            flow.routed -= Counter({held: amount})
            self._move(dict.fromkeys(held, -amount))
        else:
            flow.direct -= amount
        self._follow(decision, flow, chain)

    def _chain(self, flow: Flow) -> Chain:
        """Only the network-wide policy knows of other pairs' lightpaths."""
        shares = self._terms.strategy is Strategy.THRESHOLD and self.ledger.lightpaths
        return self.ledger.shortest_chain(flow.path) if shares else _links(flow.path)

    def _decide(
        self, flow: Flow, event: Event, mbps: float, chain: Chain, full: tuple[int, ...] = ()
    ) -> Decision:
        pair = flow.as_pair(lit=flow.path in self.ledger.lightpaths)
        route = Route(tuple(map(len, chain)), self._wavelength_mbps, full)
        decision = decide(self._terms, pair, event, bits(mbps) / BITS_PER_MBIT, route)
        self.fallbacks += decision.fell_back
        return decision

    def _follow(self, decision: Decision, flow: Flow, chain: Chain, arriving: int = 0) -> bool:
        """Whether the direct LSP was changed."""
        if decision.lsp_mbps is None:
            return False
        size = max(bits(decision.lsp_mbps), flow.direct + flow.routed.total() + arriving)
        own = (flow.path,)
        if decision.lightpath and self._resize(flow, size, own, may_grow=own):
            return True
        if size and flow.chain == own:
            return False  # An LSP keeps its lightpaths, and the excess takes default LSPs.
        return self._resize(flow, size, chain, chain if decision.widen else ())

    def _resize(self, flow: Flow, size: int, chain: Chain, may_grow: Chain = ()) -> bool:
        done = self.ledger.move(flow.changes_for_lsp(size, chain), may_grow)
        if done is None:
            return False
        verb = Verb.RESIZE_LSP if flow.size else Verb.SETUP_LSP
        self._note([change for change in done if change.added])
        self.changes.append(
            Change(verb if size else Verb.TEARDOWN_LSP, flow.path, size / BITS_PER_MBIT)
        )
        self._note([change for change in done if not change.added])
        flow.size, flow.chain = size, chain if size else ()
        flow.direct += flow.routed.total()
        flow.routed.clear()
        flow.chain_of.clear()
        return True

    def _move(self, changes: Mapping[Fibres, int], may_grow: Chain = ()) -> bool:
        done = self.ledger.move(changes, may_grow)
        self._note(done or [])
        return done is not None

    def _note(self, done: list[LightpathChange]) -> None:
        for span, wavelength, added in done:
            assert self._wavelength_mbps is not None
            verb = Verb.SETUP_LIGHTPATH if added else Verb.TEARDOWN_LIGHTPATH
            self.changes.append(Change(verb, span, self._wavelength_mbps, wavelength))


def _links(path: Fibres) -> Chain:
    return tuple((fibre,) for fibre in path)
