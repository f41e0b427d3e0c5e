"""Make before break: which LSPs may take traffic, and which may go."""

from collections.abc import Iterable, Mapping

from trunkline.routers.driver import State
from trunkline.routers.intent import Lsp, Share, Split, Tunnel
from trunkline.routers.reconciling.register import Register
from trunkline.routers.reconciling.router import Router

DRAIN_S = 1.0
"""For packets in flight to leave an LSP."""


class Paths:
    def __init__(self, routers: Mapping[str, Router], register: Register) -> None:
        self._routers, self._register = routers, register

    def is_ready(self, lsp: Lsp) -> bool:
        ingress = self._routers[lsp.tunnel.ingress]
        if not ingress.able.prepares:
            return True
        # Failover to an LSP that stands by waits for no router that has merely fallen silent.
        stands_by = lsp.name in ingress.held(lsp.tunnel)
        return all(
            (router := self._routers.get(node))
            and router.view.reports(lsp.name)
            and lsp.name not in router.removing
            and (stands_by or (router.is_heard and router.view.has_checked(lsp)))
            for node in lsp.holders
        )

    def prepared(self, split: Split) -> Split | None:
        """Without the backups that are not ready, or None if a path for traffic is not."""
        lsps = split.lsps
        ready = {name: lsp for name, lsp in lsps.items() if self.is_ready(lsp)}
        if len(ready) == len(lsps):
            return split
        needed = [one.lsp for one in split.shares] + [x for one in split.prefixes for x in one.lsps]
        return split.using(ready) if all(lsp.name in ready for lsp in needed) else None

    def carrying(self, router: Router, tunnel: Tunnel) -> list[Lsp]:
        """The known LSPs that have, or may have, some of the tunnel's traffic."""
        names = (name for name, part in router.held(tunnel).items() if part > 0)
        sent = [one.lsp for split in router.doubts.get(tunnel, ()) for one in split.shares]
        return [*filter(None, map(self._register.lsps.get, names)), *sent]

    def escape(self, router: Router, tunnel: Tunnel) -> Split | None:
        """For traffic on a link that is down: the wanted split, or else whatever works now."""
        intent = router.view.intent
        target = intent.splits.get(tunnel)
        if target and (prepared := self.prepared(target)):
            return prepared
        if (wanted := router.view.wanted.get(tunnel)) is None:
            return None
        held = [(self._register.lsps.get(name), part) for name, part in router.held(tunnel).items()]
        choices: tuple[Iterable[tuple[Lsp | None, float]], ...] = (
            [(one.lsp, one.fraction) for one in target.shares] if target else [],
            held,
            [(lsp, 1.0) for lsp, _ in held],
        )
        for choice in choices:
            working = [
                (lsp, part)
                for lsp, part in choice
                if lsp and part and intent.links_down.isdisjoint(lsp.links) and self.is_ready(lsp)
            ]
            if total := sum(part for _, part in working):
                shares = tuple(Share(lsp, part / total) for lsp, part in working)
                return Split(tunnel, shares, (), wanted.mbps)
        return None

    def to_add(self, router: Router, now: float) -> list[Lsp]:
        view = router.view

        def is_under_way(name: str) -> bool:
            found = view.report.lsps.get(name)
            is_pending = found is not None and found.state is State.PENDING
            return is_pending and name not in view.report.outdated_lsps

        return [
            lsp
            for lsp in (router.lacking if router.able.prepares else ())
            if view.has_checked(lsp)
            and router.is_due(lsp.name, now)
            and lsp.name not in self._register.unstored
            and not is_under_way(lsp.name)
        ]

    def to_remove(self, router: Router, now: float) -> list[str]:
        """Each has been unused for the time of a drain."""
        if not router.leftovers:
            return []
        used, since = _used(router), router.unused_since
        unused = [name for name in router.leftovers if name not in used]
        known = self._register.lsps
        may_be_entered = any(name not in known for name in unused) and self._has_strangers(router)
        router.unused_since = {
            name: since.get(name, now)
            for name in unused
            if (self._is_cut_off(known[name], router) if name in known else not may_be_entered)
        }
        drained = (name for name, at in router.unused_since.items() if now - at >= DRAIN_S)
        return [name for name in drained if router.is_due(name, now)]

    def forget_removed(self, router: Router) -> None:
        """Labels are free again once every router that had the LSP reports that it is gone."""
        wanted = router.view.intent.lsps
        for lsp in [x for name, x in self._register.at[router.node].items() if name not in wanted]:
            holders = map(self._routers.get, lsp.holders)
            if all(one and one.is_rid_of(lsp) for one in holders):
                self._register.forget(lsp)

    def _is_cut_off(self, lsp: Lsp, router: Router) -> bool:
        ingress = self._routers.get(lsp.tunnel.ingress)
        return ingress is None or ingress is router or ingress.is_rid_of(lsp)

    def _has_strangers(self, router: Router) -> bool:
        """Whether some ingress may send traffic through here on an LSP whose path is not known."""
        return router.able.hop_by_hop and any(
            not one.is_heard or not _used(one) <= self._register.lsps.keys()
            for one in self._routers.values()
            if one.able.hop_by_hop
        )


def _used(router: Router) -> set[str]:
    used = {name for parts in router.view.report.splits.values() for name in parts}
    return used.union(*(split.lsps for splits in router.doubts.values() for split in splits))
