"""Where each LSP that is in force stands on its routers."""

from functools import cache
from typing import NamedTuple

from trunkline.model.plan import PeriodPlan
from trunkline.routers.driver import State
from trunkline.routers.intent import Tunnel
from trunkline.routers.reconciling.snapshot import RouterState
from trunkline.service.reserved_lsps import ReservedLsp
from trunkline.service.routers.fleet import Fleet
from trunkline.service.view import View


class LspState(NamedTuple):
    state: State | None = None
    reason: str | None = None
    measured_mbps: float | None = None


_PENDING = LspState(State.PENDING)
_NOT_NEEDED = LspState(reason="It has no traffic now, so no router needs it.")
_WRITTEN = LspState(State.WRITTEN, "It is in a file, and was sent to no router.")
_ON_LIGHTPATHS = LspState(reason="It is on lightpaths, which no driver programs.")


class LspStates:
    """At one moment. LSPs of a configuration that is not in force have no state."""

    def __init__(self, fleet: Fleet, view: View, configuration: PeriodPlan | None = None) -> None:
        self._is_in_force = configuration is None or configuration is view.configuration
        self._fleet, self._snapshot = fleet, fleet.snapshot
        self._is_latest = fleet.answers(self._snapshot, view)
        self._lsps = cache(self._snapshot.lsps)

    def of(self, ingress: str, name: str, *, is_needed: bool = True) -> LspState:
        """An LSP is needed if it carries traffic, or stands by for one that does."""
        if not self._is_in_force:
            return LspState()
        router = self._snapshot.routers.get(ingress)
        if router and not router.abilities.writes_only:
            if found := self._lsps(ingress).get(name):
                state, detail = found[1]
                return LspState(state, detail or None, self._fleet.lsp_mbps(ingress, name))
        elif router and is_needed:
            is_written = self._is_latest and router.state is RouterState.FILES
            return _WRITTEN if is_written else LspState(State.PENDING, router.detail or None)
        return _PENDING if is_needed else _NOT_NEEDED

    def of_reserved(self, lsp: ReservedLsp) -> LspState:
        """On routers it has a name for each path, and stands as the one with its traffic."""
        if not lsp.links:
            return _ON_LIGHTPATHS
        router = self._snapshot.routers.get(lsp.ingress)
        tunnel = Tunnel(lsp.ingress, lsp.egress, lsp.traffic_class, lsp.name)
        split = router.wanted.get(tunnel) if router else None
        working = split.shares[0].lsp if split else None
        is_same = working and working.links in (lsp.links, lsp.protection)
        return self.of(lsp.ingress, working.name if working and is_same else lsp.name)
