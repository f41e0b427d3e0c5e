"""Where traffic may be now, as a difference from where it is wanted."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.routers.intent import Lsp, Split, Tunnel
from trunkline.routers.reconciling.ordering import Loads, Move
from trunkline.routers.reconciling.register import Register
from trunkline.routers.reconciling.router import Router
from trunkline.routers.wanted import Wanted

_Parts = Iterable[tuple[Lsp | None, float]]
_NEGLIGIBLE_MBPS = 1e-9


class _Account(NamedTuple):
    version: int
    moves: Mapping[Tunnel, Move]
    gain: Floats
    loss: Floats


class Traffic:
    """For one goal. Tunnels that are settled cost nothing here."""

    def __init__(
        self,
        wanted: Wanted,
        routers: Mapping[str, Router],
        register: Register,
        before: "Traffic | None",
    ) -> None:
        self._wanted, self._register = wanted, register
        self._routers = [one for one in routers.values() if not one.able.writes_only]
        self._accounts: dict[str, _Account] = {}
        self._former_mbps: dict[Tunnel, float | None] = {
            tunnel: before._mbps(tunnel)
            for router in self._routers
            for tunnel in router.unsettled
            if before and tunnel not in router.view.wanted
        }

    def moves(self, router: Router) -> Mapping[Tunnel, Move]:
        return self._account(router).moves

    def loads(self) -> Loads:
        gain, loss = np.zeros((2, len(self._wanted.load_mbps)))
        for router in self._routers:
            if router.unsettled or router.view.checked is None:
                account = self._account(router)
                gain, loss = gain + account.gain, loss + account.loss
        return Loads(self._wanted.network.capacities, self._wanted.load_mbps, gain, loss)

    def worst(self) -> tuple[float, str | None]:
        """The highest utilization that there may be now, and its link."""
        network = self._wanted.network
        shares = network.utilizations(np.array(self.loads().now))
        if not shares.any():
            return 0.0, None
        return float(shares.max()), network.links[int(shares.argmax())].id

    def _account(self, router: Router) -> _Account:
        account = self._accounts.get(router.node)
        if account is None or account.version != router.version:
            # Until a router has answered, any LSP that it was ever given may have all the traffic.
            earlier: defaultdict[Tunnel, list[_Parts]] = defaultdict(list)
            if router.view.checked is None:
                for name, lsp in self._register.at[router.node].items():
                    if lsp.tunnel.ingress == router.node and name in self._register.inherited:
                        earlier[lsp.tunnel].append([(lsp, 1.0)])
            tunnels = {**router.unsettled, **earlier}
            moves = {one: self._move(router, one, earlier.get(one, [])) for one in tunnels}
            gain = self._total(move.gain for move in moves.values())
            loss = self._total(move.loss for move in moves.values())
            account = self._accounts[router.node] = _Account(router.version, moves, gain, loss)
        return account

    def _move(self, router: Router, tunnel: Tunnel, earlier: list[_Parts]) -> Move:
        known = self._register.lsps
        held = [(known.get(name), part) for name, part in router.held(tunnel).items()]
        versions = [held, *map(_parts, router.doubts.get(tunnel, ())), *earlier]
        if (mbps := self._mbps(tunnel)) is None:
            mbps = sum(lsp.bandwidth_mbps for one in earlier or [held] for lsp, _ in one if lsp)
        most: dict[int, float] = {}
        for version in versions:
            for link, load in self._spread(version, mbps).items():
                most[link] = max(load, most.get(link, 0.0))
        target = router.view.wanted.get(tunnel)
        final = self._spread(_parts(target), mbps) if target else {}
        return Move(tunnel, _excess(final, most), _excess(most, final))

    def _mbps(self, tunnel: Tunnel) -> float | None:
        mbps = self._wanted.mbps(tunnel)
        return self._former_mbps.get(tunnel) if mbps is None else mbps

    def _spread(self, parts: _Parts, mbps: float) -> dict[int, float]:
        loads: dict[int, float] = {}
        number, down = self._wanted.network.link_index, self._wanted.links_down
        for lsp, part in parts:
            if lsp and part and down.isdisjoint(lsp.links):
                for link in lsp.links:
                    if (at := number.get(link)) is not None:
                        loads[at] = loads.get(at, 0.0) + part * mbps
        return loads

    def _total(self, changes: Iterable[Mapping[int, float]]) -> Floats:
        total = [0.0] * len(self._wanted.load_mbps)
        for change in changes:
            for link, mbps in change.items():
                total[link] += mbps
        return np.array(total)


def _parts(split: Split) -> _Parts:
    return [(one.lsp, one.fraction) for one in split.shares]


def _excess(more: Mapping[int, float], less: Mapping[int, float]) -> dict[int, float]:
    return {
        link: excess
        for link, mbps in more.items()
        if (excess := mbps - less.get(link, 0.0)) > _NEGLIGIBLE_MBPS
    }
