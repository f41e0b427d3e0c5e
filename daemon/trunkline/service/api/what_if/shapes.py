"""What `details.py` and the failure analysis write, for the OpenAPI document."""

from pydantic import Field

from trunkline.service.api.difference_shape import Pair
from trunkline.service.api.shapes import Page, Shape


class AfterFailure(Shape):
    max_utilization: float = Field(description="On backups this is offered load, and may exceed 1.")
    busiest_link: str | None
    lost_mbps: float
    lost_by_class_mbps: dict[str, float]
    moved_mbps: float
    extra_capacity_mbps: dict[str, float] = Field(description="By link id.")


class AfterReoptimizing(AfterFailure):
    gap: float | None


class Failure(Shape):
    """A scenario of `trunkline failures -o`."""

    name: str
    kind: str
    failed_links: list[str]
    affected_mbps: float
    isolated_nodes: list[str]
    cut_off_mbps: float
    backup: AfterFailure
    reoptimized: AfterReoptimizing


class SupposedRule(Shape):
    name: str
    outcome: str
    firings: int
    detail: str


class LinkUse(Shape):
    up: bool
    load_mbps: float
    utilization: float


class SupposedLink(Shape):
    """A side is null where the link does not exist."""

    id: str
    old: LinkUse | None
    backup: LinkUse | None = Field(description="Null unless something fails.")
    new: LinkUse | None


class UnplacedTrunk(Shape):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    traffic_class: str = Field(alias="class")
    unplaced_mbps: float
    reason: str | None


class UnplacedTrunks(Page):
    items: list[UnplacedTrunk] = Field(description="The 100 that lack most.")


class SupposedConfiguration(Shape):
    name: Pair[str] = Field(description="`old` is its counterpart in the plan in force.")
    rules: list[SupposedRule] = Field(description="Those that dimensioning enforces, and drains.")
    links: list[SupposedLink]
    backup: AfterFailure | None = Field(
        description="The plan in force right after the failures, at the scale. Null without any."
    )
    isolated_nodes: list[str] = Field(description="Working nodes that are newly cut off.")
    cut_off_mbps: float = Field(description="Unplaced demand whose ends no links join.")
    unplaced: UnplacedTrunks
