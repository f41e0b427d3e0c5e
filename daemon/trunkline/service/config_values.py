"""The kinds of value that only the daemon's own keys have: how each is read, and its schema."""

from datetime import timedelta
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema

from trunkline.formats.settings import (
    TEXT_SCHEMA,
    checked_url,
    count_from,
    path_text,
    read_path,
    time_from,
)
from trunkline.model.units import parse_bandwidth, parse_fraction
from trunkline.service.listen import Address, parse_listen

Approval = Literal["never", "always"] | float
"""When a plan waits for approval. A number is the share of traffic that may move without it."""


def _places(value: object, info: ValidationInfo) -> tuple[str, ...]:
    places = map(path_text, value if isinstance(value, list) else [value])
    return tuple(place if "://" in place else str(read_path(place, info)) for place in places)


def _approval(value: object) -> Approval:
    if value in ("never", "always"):
        return "never" if value == "never" else "always"
    if isinstance(value, str) and value.endswith("%") and (share := parse_fraction(value)) <= 1:
        return share
    raise ValueError('write "never", "always", or a share of the traffic such as "10%"')


def _capacity(value: object) -> float:
    mbps = parse_bandwidth(str(value))
    if mbps == 0:
        raise ValueError('write more than zero, such as "10G"')
    return mbps


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("write true or false, without quotes")
    return value


def _schema(**schema: Any) -> WithJsonSchema:
    return WithJsonSchema(schema)


Places = Annotated[
    tuple[str, ...],
    PlainValidator(_places),
    _schema(anyOf=[TEXT_SCHEMA, {"type": "array", "items": TEXT_SCHEMA}]),
]
Interval = Annotated[timedelta, time_from("1s", "366d")]
Timeout = Annotated[timedelta, time_from("1s", "1h")]
ApprovalRule = Annotated[
    Approval, PlainValidator(_approval), _schema(type="string", pattern="^(never|always|.+%)$")
]
Capacity = Annotated[
    float, PlainValidator(_capacity), _schema(type=["string", "number"], exclusiveMinimum=0)
]
Listen = Annotated[
    Address,
    PlainValidator(lambda value: parse_listen(str(value))),
    _schema(type="string", pattern=":[0-9]{1,5} *$"),
]
Switch = Annotated[bool, PlainValidator(_switch), _schema(type="boolean")]
Url = Annotated[
    str,
    PlainValidator(lambda value: checked_url(value)),
    _schema(type="string", pattern="^ *https?://"),
]
PlanCount = Annotated[int, count_from(2, 100_000)]
DecisionCount = Annotated[int, count_from(100, 10_000_000)]
