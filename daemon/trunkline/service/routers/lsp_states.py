"""Where each LSP that is in force stands on its routers."""

from functools import cache
from typing import NamedTuple

from trunkline.model.plan import PeriodPlan
from trunkline.routers.driver import State
from trunkline.routers.intent import Tunnel
from trunkline.service.reserved_lsps import ReservedLsp
from trunkline.service.routers.fleet import Fleet
from trunkline.service.view import View


class OnRouter(NamedTuple):
    state: State | None = None
    reason: str | None = None
    measured_mbps: float | None = None


class LspStates:
    """At one moment."""

    def __init__(self, fleet: Fleet, view: View, configuration: PeriodPlan | None = None) -> None:
        self._is_in_force = configuration is None or configuration is view.configuration
        self._fleet, self._snapshot = fleet, fleet.snapshot
        self._is_latest = fleet.answers(self._snapshot, view)
        self._lsps = cache(self._snapshot.lsps)

    def of(self, ingress: str, name: str) -> OnRouter:
        if not self._is_in_force:
            return OnRouter()
        found = self._lsps(ingress).get(name) if ingress in self._snapshot.routers else None
        if found is None:
            return self._absent(ingress)
        state, detail = found[1]
        return OnRouter(state, detail or None, self._fleet.lsp_mbps(ingress, name))

    def of_reserved(self, lsp: ReservedLsp) -> OnRouter:
        """On routers it has a name for each path, and stands as the one with its traffic."""
        if not lsp.links:
            return OnRouter(reason="it is on lightpaths, which no driver programs")
        router = self._snapshot.routers.get(lsp.ingress)
        tunnel = Tunnel(lsp.ingress, lsp.egress, lsp.traffic_class, lsp.name)
        if router and (split := router.wanted.get(tunnel)):
            working = split.shares[0].lsp
            if working.links in (lsp.links, lsp.protection):
                return self.of(lsp.ingress, working.name)
        return OnRouter(State.PENDING)

    def _absent(self, ingress: str) -> OnRouter:
        router = self._snapshot.routers.get(ingress)
        if not (router and self._is_latest):
            return OnRouter(State.PENDING)
        return OnRouter(reason="the router does not need it now")
