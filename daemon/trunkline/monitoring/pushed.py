"""Measurements that are pushed to the API."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple, NotRequired

import numpy as np
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12.

from trunkline.errors import InputError
from trunkline.model.arrays import Floats
from trunkline.model.classes import DEFAULT_CLASS
from trunkline.model.wording import counted
from trunkline.monitoring.health import health_of
from trunkline.monitoring.hub import Hub
from trunkline.monitoring.readings import CLOCK_SLACK_S, NAMED_BY, Kind, Readings, Receipt, Source

MAX_ROWS = 200_000
MAX_BODY_BYTES = 32 * 2**20
"""For the route to enforce before it parses."""

_UP = {"up": 1.0, "down": 0.0, "unknown": np.nan}
_Name = Annotated[str, Field(min_length=1, max_length=1000)]
_Rate = Annotated[float, Field(ge=0, allow_inf_nan=False, description="The mean rate in Mbit/s")]
_LinkId = Annotated[_Name, Field(description="The id of one direction, such as A->B")]


# Rows are dictionaries, which pydantic checks several times faster than models.
class LinkRate(TypedDict):
    link: _LinkId
    rate_mbps: _Rate


ClassRate = TypedDict("ClassRate", {"link": _LinkId, "class": _Name, "rate_mbps": _Rate})
TrunkRate = TypedDict(
    "TrunkRate", {"from": _Name, "to": _Name, "class": NotRequired[_Name], "rate_mbps": _Rate}
)


class LinkStatus(TypedDict):
    link: _LinkId
    status: Literal["up", "down", "unknown"]


def _rows(description: str) -> Any:
    return Field([], description=description, max_length=MAX_ROWS, fail_fast=True)


class Push(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    time: AwareDatetime | None = Field(
        None, strict=False, description="The end of the interval, with a zone; now unless given"
    )
    interval_s: float | None = Field(
        None, gt=0, le=86_400, description="Its length; the polling interval unless given"
    )
    links: list[LinkRate] = _rows("Rates of links")
    classes: list[ClassRate] = _rows("Rates of classes on links")
    trunks: list[TrunkRate] = _rows("Rates of trunks")
    status: list[LinkStatus] = _rows("Whether links are up")


class Columns(NamedTuple):
    """A push in a form that is cheap to pass between processes."""

    time: datetime | None
    interval_s: float | None
    tables: dict[Kind, tuple[list[list[str]], Floats]]
    """The columns of names, and the values."""

    @staticmethod
    def of(push: Push) -> "Columns":
        tables = {}
        for kind in Kind:
            rows: Sequence[Mapping[str, Any]] = getattr(push, kind)
            # Only a trunk's class may be absent.
            names = [[row.get(key, DEFAULT_CLASS) for row in rows] for key in NAMED_BY[kind]]
            values = [_UP[x["status"]] if kind is Kind.STATUS else x["rate_mbps"] for x in rows]
            tables[kind] = names, np.array(values, float)
        return Columns(push.time, push.interval_s, tables)


def take_in(push: Columns, hub: Hub, now: datetime, default_interval_s: float) -> Receipt:
    """A time in the future raises InputError. Other faults cost only their own rows."""
    ahead_s = ((push.time or now) - now).total_seconds()
    if ahead_s > CLOCK_SLACK_S:
        raise InputError(f"time is {ahead_s:,.0f} s in the future; check the clock, or omit time")
    if ahead_s < -366 * 86_400:
        raise InputError("time is more than a year ago; check the clock, or omit time")
    end = now.timestamp() + min(ahead_s, 0)
    start = end - (push.interval_s or default_interval_s)
    batches = [
        Readings(Source.PUSH, kind, names, values, end if kind is Kind.STATUS else start, end)
        for kind, (names, values) in push.tables.items()
    ]
    receipt = hub.record(batches, now)
    problems: list[object] = [*receipt.ignored]
    if -ahead_s > hub.snapshot.lifetime_s:
        problems.append(f"the readings were {-ahead_s:,.0f} s old, and so stale on arrival")
    working = receipt.accepted > 0 or not receipt.ignored
    hub.report(health_of(Source.PUSH, now, working, problems, counted(receipt.accepted, "reading")))
    return receipt
