"""The shapes of requests and answers that several resources share."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from trunkline.service.store.plans import DemandSource, PlanRecord
from trunkline.service.store.plans import Figures as StoredFigures

LARGEST_NUMBER = 2**53 - 1

Name = Annotated[str, Field(min_length=1, max_length=1000)]
Number = Annotated[int, Field(ge=1, le=LARGEST_NUMBER)]
Text = Annotated[str, AfterValidator(lambda text: text.encode(errors="replace").decode())]
"""May quote a file's name, which need not be valid Unicode."""


class Shape(BaseModel):
    """Of an answer."""

    model_config = ConfigDict(from_attributes=True)


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Repair(Body):
    now: bool = Field(False, description="Skips the hold-down, or what is left of it.")


class Parameters(BaseModel):
    """A misspelt filter is refused, since ignoring it would give a wrong answer."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Limited(Parameters):
    limit: int = Field(100, ge=1, le=1000, description="The most items to return.")


class Paging(Limited):
    offset: int = Field(0, ge=0, le=LARGEST_NUMBER, description="How many items to skip.")

    @property
    def window(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class Choice(Paging):
    plan: Literal["current", "waiting"] = "current"
    configuration: Name | None = Field(None, description="By default, the one for the present.")


class Page(Shape):
    total: int = Field(description="How many items match, on all pages together.")


class ConfigurationPage(Page):
    plan: int
    configuration: str


class Decision(Shape):
    kind: str = Field(description="Such as `applied`, `waiting` or `failed`. More may be added.")
    text: Text
    trigger: str | None
    rule: str | None
    user: str | None = Field(description="The name of the token that asked.")
    plan: int | None


class Figures(Shape):
    """Each is the worst among the plan's configurations. Changes are from the plan before."""

    lsps: int
    max_utilization: float
    baseline_max_utilization: float
    gap: float | None
    unplaced_mbps: float
    failed_rules: int
    lsps_added: int
    lsps_removed: int
    lsps_resized: int
    moved_mbps: float
    moved_share: float
    dropped_share: float = Field(description="Of trunks that are gone, or that no longer fit.")


class Outcome(Shape):
    complete: bool = Field(description="Whether all demand is placed and no rule failed.")
    figures: Figures


class PlanSummary(Outcome):
    number: int
    made_at: datetime
    applied_at: datetime | None = Field(description="When it first came into force.")
    replaced: int | None = Field(description="The plan that a rollback from it leads to.")
    triggers: list[str]
    user: str | None
    policy_revision: str
    links_down: list[str]
    demands: DemandSource = Field(description="Which rates it was made for.")

    @staticmethod
    def of(record: PlanRecord) -> "PlanSummary":
        more = {"number": record.id, "complete": is_complete(record.figures)}
        return PlanSummary.model_validate(vars(record) | more)


def is_complete(figures: StoredFigures) -> bool:
    return not figures.unplaced_mbps and not figures.failed_rules
