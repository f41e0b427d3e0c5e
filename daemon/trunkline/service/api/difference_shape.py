"""What `formats.difference_json` writes, for the OpenAPI document."""

from typing import Generic, TypeVar

from pydantic import Field

from trunkline.service.api.shapes import Shape

_Value = TypeVar("_Value")


class Pair(Shape, Generic[_Value]):
    """Null on the side where the thing does not exist."""

    old: _Value | None
    new: _Value | None


class ChangeTotals(Shape):
    lsps_added: int
    lsps_removed: int
    lsps_resized: int
    backups_added: int
    backups_removed: int
    trunks_moved: int
    moved_mbps: float
    moved_share: float
    lsps: Pair[int]
    max_utilization: Pair[float]
    mean_utilization: Pair[float]
    unplaced_mbps: Pair[float]


class LinkChange(Shape):
    id: str
    up: Pair[bool]
    capacity_mbps: Pair[float]
    load_mbps: Pair[float]
    utilization: Pair[float]


class RangeChange(Shape):
    link: str
    traffic_class: str = Field(alias="class")
    min_mbps: Pair[float]
    max_mbps: Pair[float]


class RuleChange(Shape):
    name: str
    outcome: Pair[str]
    detail: Pair[str]


class _Trunk(Shape):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    traffic_class: str = Field(alias="class")


class TrunkChange(_Trunk):
    moved_mbps: float
    target_mbps: Pair[float]
    unplaced_mbps: Pair[float]


class LspChange(_Trunk):
    name: str
    links: list[str]
    rule: str | None
    bandwidth_mbps: Pair[float]


class LspChanges(Shape):
    added: list[LspChange]
    removed: list[LspChange]
    resized: list[LspChange]


class PeriodChange(Shape):
    name: Pair[str]
    summary: ChangeTotals
    links: list[LinkChange]
    class_ranges: list[RangeChange]
    rules: list[RuleChange]
    trunks: list[TrunkChange] | None = Field(None, description="Only with `traffic`.")
    lsps: LspChanges | None = Field(None, description="Only with `traffic`.")


class Difference(Shape):
    format: int
    new_periods: list[str]
    gone_periods: list[str]
    periods: list[PeriodChange]
