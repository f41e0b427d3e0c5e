"""Trunks, and why they take their paths."""

from functools import cache
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from trunkline.model.arrays import Bools
from trunkline.model.classes import canonical_class
from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.service.api.backend import Backend, Daemon
from trunkline.service.api.lookups import chosen, live_for, stored_file
from trunkline.service.api.memo import Memo
from trunkline.service.api.problems import documented
from trunkline.service.api.routes.links import Ends, known
from trunkline.service.api.routes.maps import WhichConfiguration
from trunkline.service.api.shapes import ConfigurationPage, Name, Shape
from trunkline.service.map_tasks import TrunkTask
from trunkline.service.refusals import NotFound
from trunkline.service.store.files import Role

router = APIRouter(tags=["trunks"])


class TrunkEnds(Ends):
    traffic_class: Name | None = Field(None, alias="class")

    def of_trunks(self, network: Network, trunks: Trunks) -> Bools:
        matches = self.matching(network, trunks.source, trunks.target)
        if self.traffic_class is not None:
            name = canonical_class(self.traffic_class)
            matches &= np.array([one == name for one in trunks.classes], bool)[trunks.traffic_class]
        return matches


class TrunkFilter(TrunkEnds):
    unplaced: bool | None = Field(None, description="True for those that do not fit whole.")
    sort: Literal["bandwidth"] | None = Field(None, description="Largest first.")


class WhichTrunk(WhichConfiguration):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    traffic_class: Name = Field(alias="class")


class Trunk(Shape):
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    traffic_class: str = Field(serialization_alias="class")
    demand_mbps: float
    target_mbps: float = Field(description="What the plan means to place.")
    unplaced_mbps: float
    reason: str | None = Field(description="Why some is unplaced.")
    measured_mbps: float | None = Field(description="Null if unknown, stale or only estimated.")


class TrunkPage(ConfigurationPage):
    items: list[Trunk]


class MatchingRule(Shape):
    name: str
    text: str
    failure: str | None


class Setting(Shape):
    name: str
    value: str
    rule: str | None = Field(description="Null if no rule sets it.")
    remarks: list[str]


class Explanation(Shape):
    rules: list[MatchingRule] = Field(description="Strongest first.")
    settings: list[Setting]
    why: list[str] = Field(description="Sentences for people.")


@router.get("/trunks", responses=documented(404, 503))
def list_trunks(daemon: Daemon, wanted: Annotated[TrunkFilter, Query()]) -> TrunkPage:
    """The trunks of one configuration that pass every filter, in the plan file's order."""
    kept, period = chosen(daemon, wanted)
    network, trunks, live = kept.plan.network, period.trunks, live_for(daemon, period)
    matches = wanted.of_trunks(network, trunks)
    if wanted.unplaced is not None:
        matches &= (period.unplaced_mbps > 0) == wanted.unplaced
    found = np.flatnonzero(matches)
    if wanted.sort:
        found = found[np.argsort(-period.target_mbps[found], kind="stable")]
    rates = live.measured if live else None
    items = [
        Trunk(
            source=network.nodes[trunks.source[at]].name,
            target=network.nodes[trunks.target[at]].name,
            traffic_class=trunks.classes[trunks.traffic_class[at]],
            demand_mbps=trunks.bandwidth_mbps[at],
            target_mbps=period.target_mbps[at],
            unplaced_mbps=period.unplaced_mbps[at],
            reason=period.reasons.get(at),
            measured_mbps=known(rates.trunk_mbps[at])
            if rates and not rates.trunk_estimated[at]
            else None,
        )
        for at in found[wanted.window].tolist()
    ]
    return TrunkPage(plan=kept.record.id, configuration=period.name, total=len(found), items=items)


@router.get("/trunks/explanation", response_model=Explanation, responses=documented(404, 429, 503))
async def explain_trunk(
    request: Request, daemon: Daemon, wanted: Annotated[WhichTrunk, Query()]
) -> Response:
    """The rules and settings that shaped a trunk, and why it takes its paths."""
    kept, period = chosen(daemon, wanted.choice)
    ends = TrunkEnds.model_validate(wanted.model_dump(by_alias=True))
    found = np.flatnonzero(ends.of_trunks(kept.plan.network, period.trunks)).tolist()
    if not found:
        raise NotFound("the plan has no such trunk in this configuration")
    files = dict(kept.files)
    if kept.record.demands != "configured":
        role: Role = "used-demands"
        files[role] = await run_in_threadpool(stored_file, daemon, kept.record.id, role)
    task = TrunkTask(kept.plan.network, period, found[0], files, kept.record.made_at)
    answer = await _explanations(daemon).get(request, (kept.record.id, period.name, *found), task)
    return Response(answer, media_type="application/json")


@cache
def _explanations(daemon: Backend) -> Memo[bytes]:
    return Memo(daemon.explanations, size=64)
