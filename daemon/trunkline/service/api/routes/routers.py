"""The routers, and how far each has what is in force."""

import time
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from trunkline.routers.driver import State
from trunkline.routers.reconciling.snapshot import RouterState, RouterView
from trunkline.service.api.backend import Daemon
from trunkline.service.api.shapes import Page, Paging, Shape, Text
from trunkline.service.routers.overview import Overview

router = APIRouter(tags=["routers"])


class OnRouter(Shape):
    state: State | None = Field(
        None, description="`written` is only to a file. Null if no router should have it now."
    )
    reason: Text | None = None
    measured_mbps: float | None = Field(None, description="From its ingress's counters.")


class Abilities(Shape):
    max_paths: int | None = Field(description="Over which it can split a trunk.")
    backups: bool
    prefixes: bool
    queues: bool


class Session(Shape):
    address: str
    state: str = Field(description="`down`, `opening`, `synchronizing` or `up`.")
    detail: Text = Field(description="Why it last ended.")
    sid_depth: int | None
    other_lsps: int = Field(description="Those that Trunkline did not make.")


class Router(Shape):
    node: str
    driver: str = Field(description="`files`, `pcep` or `ovs`.")
    state: RouterState
    error: Text | None = Field(description="The last one, while the router is in trouble.")
    retry_in_s: float | None
    abilities: Abilities
    unsupported: list[Text] = Field(description="What is in force and the router cannot do.")
    lsps: dict[str, int] = Field(description="Of those that start here, how many per state.")
    session: Session | None = Field(description="For PCEP.")


class Transition(Shape):
    done: bool
    moves: int = Field(description="How many tunnels it gives another split.")
    worst_utilization: float = Field(description="The highest on the way, as computed.")
    worst_link: str | None


class Routers(Shape):
    in_step: bool = Field(description="Every router or file has just what is in force.")
    states: dict[str, int] = Field(description="How many routers are in each.")
    lsps: dict[str, int] = Field(description="How many are in each state.")
    transition: Transition | None = Field(description="The latest.")


class RouterPage(Routers, Page):
    items: list[Router]


@router.get("/routers")
def list_routers(daemon: Daemon, paging: Annotated[Paging, Query()]) -> RouterPage:
    """Those with a driver of their own come first. There are none until a plan is in force."""
    fleet = daemon.controller.fleet
    overview = Overview.of(fleet, daemon.controller.custody.view)
    snapshot, sessions = overview.snapshot, fleet.drivers.sessions()
    places = fleet.drivers.settings.places
    nodes = sorted(snapshot.routers, key=lambda node: (node not in places, node))
    items = [
        {
            "node": node,
            "driver": places[node][0] if node in places else "files",
            "state": (one := snapshot.routers[node]).state,
            "error": one.detail or None,
            "retry_in_s": _retry_in_s(one),
            "abilities": one.abilities,
            "unsupported": list(one.unsupported),
            "lsps": {state: overview.lsps_at[node][state] for state in State},
            "session": sessions.get(node),
        }
        for node in nodes[paging.window]
    ]
    return RouterPage.model_validate(vars(overview) | {"total": len(nodes), "items": items})


def _retry_in_s(one: RouterView) -> float | None:
    if one.retry_at is None or not one.detail:
        return None
    return max(one.retry_at - time.monotonic(), 0.0)
