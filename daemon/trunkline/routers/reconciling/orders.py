"""The splits to send now. None as a split removes the tunnel's."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from trunkline.routers.intent import Share, Split, Tunnel
from trunkline.routers.reconciling.ordering import Move, next_wave
from trunkline.routers.reconciling.paths import Paths
from trunkline.routers.reconciling.register import Register
from trunkline.routers.reconciling.router import Router
from trunkline.routers.reconciling.targets import objection
from trunkline.routers.reconciling.traffic import Traffic

PATIENCE_S = 5.0
"""After which a move counts as stuck, and a backup is no longer waited for."""
STEP = 0.1
"""The least part of a tunnel's traffic that is worth a step of its own."""
_ROUNDING = 0.01

Orders = dict[Tunnel, Split | None]


class Steering:
    def __init__(self, routers: Mapping[str, Router], register: Register, paths: Paths) -> None:
        self._routers, self._register, self._paths = routers, register, paths

    def failover(self, router: Router, now: float) -> Orders:
        """Traffic on a link that is down goes at once, whatever that overloads."""
        intent, orders = router.view.intent, Orders()
        for tunnel in router.unsettled if intent.links_down else ():
            carrying = self._paths.carrying(router, tunnel)
            is_cut = [not intent.links_down.isdisjoint(lsp.links) for lsp in carrying]
            if not any(is_cut) or not router.is_due(tunnel, now):
                continue
            if split := self._paths.escape(router, tunnel):
                if not objection(router.driver, intent, split):
                    orders[tunnel] = split
            elif tunnel not in intent.splits and all(is_cut):
                orders[tunnel] = None
        return orders

    def in_turn(self, free: Collection[Router], traffic: Traffic, now: float) -> dict[str, Orders]:
        """By node, the next wave among the routers that can be told now."""
        possible = Orders()
        for router in free:
            possible |= self._possible(router, now)
        if not possible:
            return {}
        ready = [traffic.moves(self._routers[tunnel.ingress])[tunnel] for tunnel in possible]
        soon = (
            traffic.moves(router)[tunnel]
            for router in self._routers.values()
            for tunnel, since in router.unsettled.items()
            if now - since < PATIENCE_S and tunnel not in possible
        )

        def least_part(move: Move) -> float:
            return self._least_part(possible[move.tunnel])

        orders: defaultdict[str, Orders] = defaultdict(dict)
        for tunnel, part in next_wave(traffic.loads(), ready, soon, least_part).items():
            split = possible[tunnel]
            orders[tunnel.ingress][tunnel] = (
                self._step(split, part) if split and part < 1 else split
            )
        for node in {tunnel.ingress for tunnel in possible} - orders.keys():
            self._routers[node].explain("its traffic waits for other traffic to make room")
        return orders

    def _possible(self, router: Router, now: float) -> Orders:
        view, possible = router.view, Orders()
        for tunnel, since in router.unsettled.items():
            if tunnel in view.objections or not router.is_due(tunnel, now):
                continue
            target = view.intent.splits.get(tunnel)
            if target is None:
                possible[tunnel] = None
            elif view.checked and view.checked.splits.get(tunnel) is target:
                split = self._paths.prepared(target)
                is_overdue = now - since >= PATIENCE_S
                if split is target or (split and is_overdue and self._distance(split) > _ROUNDING):
                    possible[tunnel] = split
        return possible

    def _distance(self, split: Split) -> float:
        """The part of the tunnel's traffic that has yet to move."""
        held = self._routers[split.tunnel.ingress].held(split.tunnel)
        return sum(max(0.0, one.fraction - held.get(one.lsp.name, 0.0)) for one in split.shares)

    def _least_part(self, split: Split | None) -> float:
        if split is None or (distance := self._distance(split)) <= STEP + _ROUNDING:
            return 1.0
        router, part = self._routers[split.tunnel.ingress], STEP / distance
        old = [self._register.lsps.get(n) for n, has in router.held(split.tunnel).items() if has]
        if split.tunnel in router.doubts or not old:
            return 1.0
        if not all(lsp and self._paths.is_ready(lsp) for lsp in old):
            return 1.0
        return (
            1.0 if objection(router.driver, router.view.intent, self._step(split, part)) else part
        )

    def _step(self, split: Split, part: float) -> Split:
        held = dict(self._routers[split.tunnel.ingress].held(split.tunnel))
        shares = [
            one._replace(fraction=part * one.fraction + (1 - part) * held.pop(one.lsp.name, 0.0))
            for one in split.shares
        ]
        known = self._register.lsps
        shares += [Share(known[name], (1 - part) * has) for name, has in held.items() if has]
        return replace(split, shares=tuple(shares))
