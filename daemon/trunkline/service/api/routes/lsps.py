"""LSPs, filtered as arrays, so that only those on the page become objects."""

from typing import Annotated, Any, Literal

import numpy as np
from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.model.arrays import Bools, Ints
from trunkline.model.failover import hit
from trunkline.model.lsp_names import backup_names, lsp_names, may_be_named
from trunkline.model.lsp_tables import select
from trunkline.model.network import Network
from trunkline.model.plan import Lsps, PeriodPlan
from trunkline.model.routing import Routing
from trunkline.routers.driver import State
from trunkline.service.api.backend import Daemon
from trunkline.service.api.lookups import chosen, live_for, named
from trunkline.service.api.problems import documented
from trunkline.service.api.routes.routers import OnRouter
from trunkline.service.api.routes.trunks import TrunkEnds
from trunkline.service.api.shapes import ConfigurationPage, Name
from trunkline.service.routers.lsp_states import LspState, LspStates

router = APIRouter(tags=["LSPs"])

Role = Literal["active", "alternate", "backup"]


class LspFilter(TrunkEnds):
    name: Name | None = Field(None, description="How its name starts, in any letter case.")
    role: Role | None = None
    idle_alternates: bool = Field(False, description="Also lists alternates without a share.")
    state: State | None = None
    link: Name | None = Field(None, description="The id of a link that it crosses.")
    rule: Name | None = Field(None, description="The rule that made it.")
    min_utilization: float | None = Field(None, ge=0, description="Of its fullest link.")
    sort: Literal["bandwidth"] | None = Field(None, description="Largest first.")


class Lsp(OnRouter):
    name: str
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    traffic_class: str = Field(serialization_alias="class")
    links: list[str]
    bandwidth_mbps: float = Field(description="As planned. A backup has that of its LSP.")
    share: float = Field(description="Of its trunk's traffic, with what route management moved.")
    carries_traffic: bool = Field(description="It has a share, and none of its links is down.")
    role: Role
    rule: str | None
    protects: str | None = Field(None, description="For a backup, the name of its LSP.")
    required_by: str | None = Field(None, description="For a backup, the Protect rule.")
    shared_risks: list[str] | None = Field(None, description="Empty for a disjoint backup.")


class LspPage(ConfigurationPage):
    items: list[Lsp]


@router.get("/lsps", responses=documented(404, 503))
def list_lsps(daemon: Daemon, wanted: Annotated[LspFilter, Query()]) -> LspPage:
    """One configuration's LSPs, backups and alternates in use that pass every filter."""
    kept, period = chosen(daemon, wanted)
    live = live_for(daemon, period)
    routing = live.routing if live else Routing.planned(period)
    network, trunks, lsps = kept.plan.network, period.trunks, routing.paths
    # Within a trunk, the LSPs come first.
    place = np.arange(len(lsps)) - np.searchsorted(lsps.trunk, lsps.trunk)
    is_planned = place < np.bincount(period.lsps.trunk, minlength=len(trunks))[lsps.trunk]
    roles = np.where(is_planned, "active", "alternate")
    roles[routing.backups] = "backup"
    listed = (roles != "alternate") | (routing.share > 0) | wanted.idle_alternates
    if wanted.role:
        listed &= roles == wanted.role
    found = np.flatnonzero(_matching(network, period, lsps, wanted) & listed)
    bandwidth = lsps.bandwidth_mbps.copy()
    bandwidth[routing.backups] = period.backups.paths.bandwidth_mbps
    if wanted.sort:
        found = found[np.argsort(-bandwidth[found], kind="stable")]
    named_now = found if wanted.state or wanted.name else found[wanted.window]
    names = _names(network, period, lsps, named_now)
    if (roles[named_now] == "backup").any():
        spare = backup_names(network, trunks, period.backups)
        names.update(zip(routing.backups.tolist(), spare, strict=True))
    view = daemon.controller.custody.view
    down = view.standing.all_links_down & network.link_index.keys()
    failed = np.isin(np.arange(len(network.links)), [network.link_index[link] for link in down])
    is_whole = ~hit(lsps, failed)
    carries, is_needed = (routing.share > 0) & is_whole, routing.share > 0
    is_needed[routing.backups] |= is_needed[routing.protected] & is_whole[routing.backups]
    states = LspStates(daemon.controller.fleet, view, period)
    ingress = np.array([node.name for node in network.nodes], object)[trunks.source[lsps.trunk]]

    def on_router(lsp: int) -> LspState:
        return states.of(ingress[lsp], names[lsp], is_needed=is_needed[lsp])

    if start := wanted.name and wanted.name.lower():
        found = found[[names[lsp].lower().startswith(start) for lsp in found.tolist()]]
    if wanted.state:
        found = found[[on_router(lsp).state == wanted.state for lsp in found.tolist()]]
    page = found[wanted.window]
    items = [
        Lsp(
            name=names[lsp],
            source=ingress[lsp],
            target=network.nodes[trunks.target[trunk]].name,
            traffic_class=trunks.classes[trunks.traffic_class[trunk]],
            links=[network.links[link].id for link in lsps.path(lsp).tolist()],
            bandwidth_mbps=bandwidth[lsp],
            share=routing.share[lsp],
            carries_traffic=bool(carries[lsp]),
            role=roles[lsp].item(),
            rule=lsps.rules.get(lsp),
            **on_router(lsp)._asdict(),
            **(_protection(period, routing, lsp, names) if roles[lsp] == "backup" else {}),
        )
        for lsp, trunk in zip(page.tolist(), lsps.trunk[page].tolist(), strict=True)
    ]
    return LspPage(plan=kept.record.id, configuration=period.name, total=len(found), items=items)


def _protection(
    period: PeriodPlan, routing: Routing, path: int, names: dict[int, str]
) -> dict[str, Any]:
    backups, at = period.backups, int(np.searchsorted(routing.backups, path))
    return {
        "protects": names[routing.protected[at]],
        "required_by": backups.rules[backups.rule[at]],
        "shared_risks": list(backups.shared.get(at, ())),
    }


def _matching(network: Network, period: PeriodPlan, lsps: Lsps, wanted: LspFilter) -> Bools:
    trunks = period.trunks
    of_trunk = wanted.of_trunks(network, trunks)
    if wanted.name is not None:
        of_trunk &= may_be_named(network, trunks, wanted.name)
    matches = of_trunk[lsps.trunk]
    if wanted.link is not None:
        matches &= _any_hop(lsps, lsps.links == named("link", wanted.link, network.link_index))
    if wanted.min_utilization is not None:
        is_full = network.utilizations(period.links.load) >= wanted.min_utilization
        matches &= _any_hop(lsps, is_full[lsps.links])
    if wanted.rule is not None:
        made = [lsp for lsp, rule in lsps.rules.items() if rule == wanted.rule]
        matches &= np.isin(np.arange(len(lsps)), made)
    return matches


def _any_hop(lsps: Lsps, of_hop: Bools) -> Bools:
    found: Bools = np.logical_or.reduceat(of_hop, lsps.start[:-1])
    return found


def _names(network: Network, period: PeriodPlan, lsps: Lsps, page: Ints) -> dict[int, str]:
    """Names whole trunks, because `lsp_names` numbers namesakes in turn."""
    some = np.flatnonzero(np.isin(lsps.trunk, lsps.trunk[page]))
    if not len(some):
        return {}
    return dict(
        zip(some.tolist(), lsp_names(network, period.trunks, select(lsps, some)), strict=True)
    )
