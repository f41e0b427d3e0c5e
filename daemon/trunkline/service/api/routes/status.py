"""What is in force and what needs attention. It is read from memory, so no run can delay it."""

from collections import Counter
from datetime import UTC, datetime

from fastapi import APIRouter
from pydantic import Field

from trunkline import __version__
from trunkline.service.api.backend import Daemon
from trunkline.service.api.routes.routers import Routers
from trunkline.service.api.shapes import Decision, PlanSummary, Shape, Text
from trunkline.service.routers.overview import Overview as RouterOverview
from trunkline.service.steering.overview import Overview
from trunkline.service.view import View

router = APIRouter(tags=["status"])

_BOUNDARIES_AHEAD = 32


class Switch(Shape):
    time: datetime
    configuration: str


class RunUnderWay(Shape):
    started_at: datetime
    triggers: list[str]
    user: str | None


class LastRun(Shape):
    ticket: int = Field(description="It has served every request with a ticket up to this.")
    ended_at: datetime
    duration_s: float
    decision: Decision


class NextRun(Shape):
    time: datetime
    rule: str | None = Field(description="Null for the interval in trunkline.toml.")


class Alarm(Shape):
    about: str
    since: datetime
    text: Text


class HeldLink(Shape):
    link: str
    until: datetime = Field(description="If it stays up.")


class Monitoring(Shape):
    lacks_measurements: bool = Field(description="Rules react, and nothing was ever measured.")
    max_utilization: float | None = Field(description="Of the links with a fresh rate.")
    busiest_link: str | None
    links: int
    links_measured: int
    fresh_readings: int
    stale_readings: int
    sources: dict[str, int] = Field(description="How many are in each state.")
    actions: dict[str, int] = Field(description="By kind, since the daemon started.")


class AutoSize(Shape):
    trunks: int = Field(description="How many it sizes.")
    unmeasured: int = Field(description="Those without a fresh rate of their own keep their size.")
    undersized: int = Field(description="Their growth found no room, or its plan waits.")


class OnDemand(Shape):
    strategy: str | None = Field(description="Null unless a rule sets LspSetup.")
    requests: dict[str, int] = Field(description="How many are in each state.")
    lightpaths: dict[str, int] = Field(description="How many are requested, up and releasing.")
    fallbacks: int = Field(description="From Optimal to One-Step, since the daemon started.")


class Status(Shape):
    version: str
    time: datetime
    plan: PlanSummary | None = Field(description="The one in force.")
    configuration: str | None = Field(description="The one in force.")
    configurations: list[str]
    next_switch: Switch | None
    waiting: PlanSummary | None
    waiting_reason: str | None = Field(description="Such as `for approval`.")
    paused: bool
    held: bool = Field(description="Whether a rollback holds the plan until `resume`.")
    policy_revision: str | None
    links_down: list[str] = Field(description="As operators have marked them.")
    links_reported_down: list[str] = Field(description="As monitoring has reported them.")
    nodes_down: list[str]
    links_held_down: list[HeldLink] = Field(description="Repaired, and not yet in use again.")
    monitoring: Monitoring
    autosize: AutoSize
    on_demand: OnDemand
    routers: Routers
    demands_uploaded: bool
    running: RunUnderWay | None
    last_run: LastRun | None
    next_run: NextRun
    alarms: list[Alarm]


@router.get("/status")
async def get_status(daemon: Daemon) -> Status:
    """What is in force, what waits, and what needs attention."""
    controller = daemon.controller
    view, now, rules = controller.custody.view, controller.journal.clock(), controller.rules.good
    current, waiting, standing = view.current, view.waiting, view.standing
    run, last, slot = controller.runs.running, controller.runs.last, controller.schedule.next
    overview = Overview.of(controller.pilot, now)
    sources = Counter(one.state for one in overview.sources)
    return Status(
        version=__version__,
        time=now,
        plan=PlanSummary.of(current.record) if current else None,
        configuration=standing.configuration,
        configurations=[one.name for one in current.plan.periods] if current else [],
        next_switch=_next_switch(view, now),
        waiting=PlanSummary.of(waiting.record) if waiting else None,
        waiting_reason=(view.why_wait(waiting, controller.config.approval) or "for the next run")
        if waiting
        else None,
        paused=standing.paused,
        held=standing.held,
        policy_revision=rules.revision if rules else None,
        links_down=sorted(standing.links_down),
        links_reported_down=sorted(standing.links_reported_down),
        nodes_down=sorted(standing.nodes_down),
        links_held_down=[
            HeldLink(link=link, until=datetime.fromtimestamp(end, UTC))
            for link, end in standing.links_held_down.items()
        ],
        monitoring=Monitoring.model_validate(vars(overview) | {"sources": sources}),
        autosize=AutoSize(**controller.pilot.resizing.census._asdict()),
        on_demand=OnDemand(
            strategy=controller.on_demand.setup.strategy,
            requests=view.on_demand.call_counts(view.bookings.by_name),
            lightpaths=view.on_demand.lightpath_counts(),
            fallbacks=controller.on_demand.adviser.fallbacks,
        ),
        routers=Routers.model_validate(RouterOverview.of(controller.fleet, view)),
        demands_uploaded=controller.uploaded_demands.in_use,
        running=RunUnderWay(
            started_at=run.started_at, triggers=list(run.batch.names), user=run.batch.user
        )
        if run
        else None,
        last_run=LastRun.model_validate(vars(last) | {"duration_s": last.seconds})
        if last
        else None,
        next_run=NextRun(time=slot.time, rule=slot.rule),
        alarms=[
            Alarm(about=about, since=alarm.since, text=alarm.text)
            for about, alarm in controller.journal.alarms.items()
        ],
    )


def _next_switch(view: View, time: datetime) -> Switch | None:
    if view.current is None or view.standing.paused or len(view.current.plan.periods) == 1:
        return None
    plan = view.current.plan
    for _ in range(_BOUNDARIES_AHEAD):
        if (boundary := plan.calendar.next_boundary(time)) is None:
            break
        time, name = boundary, plan.configuration_at(boundary).name
        if name != view.standing.configuration:
            return Switch(time=time, configuration=name)
    return None
