"""Links with their loads, and marking them as down or up."""

from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.model.arrays import Bools, Floats, Ints
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.service.api.backend import Daemon, User
from trunkline.service.api.lookups import chosen, live_for, named
from trunkline.service.api.problems import documented
from trunkline.service.api.shapes import (
    Body,
    Choice,
    ConfigurationPage,
    Decision,
    Name,
    Repair,
    Shape,
)
from trunkline.service.steering.live import Live

router = APIRouter(tags=["links"])


class Ends(Choice):
    source: Name | None = Field(None, alias="from", description="A node's name.")
    target: Name | None = Field(None, alias="to", description="A node's name.")

    def matching(self, network: Network, sources: Ints, targets: Ints) -> Bools:
        matches = np.ones(len(sources), bool)
        for name, nodes in (self.source, sources), (self.target, targets):
            if name is not None:
                matches &= nodes == named("node", name, network.node_index)
        return matches


class LinkFilter(Ends):
    id: Name | None = None
    up: bool | None = Field(None, description="False for links that are down or drained.")
    min_utilization: float = Field(0, ge=0)
    sort: Literal["utilization", "measured_utilization"] | None = Field(
        None, description="Fullest first."
    )


class Scheduler(Shape):
    priority: int = Field(description="Who borrows idle capacity first. Zero is first.")
    rate_mbps: float = Field(description="The class's allocation, which is guaranteed.")
    ceiling_mbps: float
    buffer_bytes: int


class ClassShare(Shape):
    load_mbps: float
    min_mbps: float
    max_mbps: float
    measured_mbps: float | None = Field(description="Measured, or derived from other rates.")
    scheduler: Scheduler | None = Field(description="Null unless the configuration is in force.")


class Link(Shape):
    id: str
    name: str | None
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    up: bool
    capacity_mbps: float
    load_mbps: float
    booked_mbps: float | None = Field(description="Now. Null unless the configuration is in force.")
    baseline_load_mbps: float
    utilization: float
    measured_mbps: float | None = Field(description="Null if unknown or stale.")
    measured_utilization: float | None
    classes: dict[str, ClassShare]


class LinkPage(ConfigurationPage):
    items: list[Link]


class LinkIds(Body):
    links: list[Name] = Field(min_length=1, description="Each is one direction, such as `A->B`.")


class LinkRepair(LinkIds, Repair):
    pass


@router.get("/links", responses=documented(404, 503))
def list_links(daemon: Daemon, wanted: Annotated[LinkFilter, Query()]) -> LinkPage:
    """The links of one configuration that pass every filter, in the plan file's order."""
    kept, period = chosen(daemon, wanted)
    network, shares = kept.plan.network, kept.plan.network.utilizations(period.links.load)
    matches = wanted.matching(network, network.sources, network.targets)
    matches &= shares >= wanted.min_utilization
    if wanted.id is not None:
        matches &= np.arange(len(shares)) == named("link", wanted.id, network.link_index)
    if wanted.up is not None:
        matches &= period.links.up == wanted.up
    found = np.flatnonzero(matches)
    live = live_for(daemon, period)
    if wanted.sort == "utilization":
        found = found[np.argsort(-shares[found], kind="stable")]
    elif wanted.sort and live:
        found = found[np.argsort(-live.utilization[found], kind="stable")]
    view, now = daemon.controller.custody.view, daemon.controller.journal.clock()
    booked = view.bookings.mbps_on(network, now) if period is view.configuration else None
    shown = found[wanted.window].tolist()
    items = [_link(network, period, live, booked, at, shares[at]) for at in shown]
    return LinkPage(plan=kept.record.id, configuration=period.name, total=len(found), items=items)


@router.post("/links/down", responses=documented(404, 409, 507))
def mark_links_down(daemon: Daemon, user: User, body: LinkIds) -> Decision:
    """Plans without these links, from a run that starts now until they are marked as up."""
    decision = daemon.controller.set_links(user, frozenset(body.links), up=False)
    return Decision.model_validate(decision)


@router.post("/links/up", responses=documented(404, 409, 507))
def mark_links_up(daemon: Daemon, user: User, body: LinkRepair) -> Decision:
    """Plans with these links again, once they have stayed up for the hold-down."""
    decision = daemon.controller.set_links(user, frozenset(body.links), up=True, at_once=body.now)
    return Decision.model_validate(decision)


def _link(
    network: Network,
    period: PeriodPlan,
    live: Live | None,
    booked: Floats | None,
    at: int,
    utilization: float,
) -> Link:
    link, loads = network.links[at], period.links
    measured = live.measured if live else None
    return Link(
        id=link.id,
        name=link.name,
        source=network.nodes[link.source].name,
        target=network.nodes[link.target].name,
        up=bool(loads.up[at]),
        capacity_mbps=link.capacity_mbps,
        load_mbps=loads.load[at],
        booked_mbps=None if booked is None else booked[at],
        baseline_load_mbps=loads.baseline_load[at],
        utilization=utilization,
        measured_mbps=known(measured.link_mbps[at]) if measured else None,
        measured_utilization=known(live.utilization[at]) if live else None,
        classes={
            name: ClassShare(
                load_mbps=loads.class_load[row, at],
                min_mbps=loads.class_min[row, at],
                max_mbps=loads.class_max[row, at],
                measured_mbps=known(measured.class_mbps[row, at]) if measured else None,
                scheduler=_scheduler(live, row, at) if live else None,
            )
            for row, name in enumerate(loads.classes)
        },
    )


def _scheduler(live: Live, row: int, at: int) -> Scheduler:
    tables = vars(live.scheduler)
    return Scheduler(**{key: tables[key][row, at].item() for key in Scheduler.model_fields})


def known(value: float) -> float | None:
    return None if np.isnan(value) else value
