"""The kinds of value in trunkline.toml: how each is read, and its JSON Schema."""

import os
import re
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import Field, PlainValidator, ValidationInfo, WithJsonSchema

from trunkline.model.units import parse_bandwidth, parse_duration, parse_fraction
from trunkline.service.listen import Address, parse_listen

Approval = Literal["never", "always"] | float
"""When a plan waits for approval. A number is the share of traffic that may move without it."""

_CREDENTIALS = "CREDENTIALS_DIRECTORY"
_TEXT = {"type": "string", "minLength": 1}


def _path_text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("write a path in quotes")
    if any(letter < " " for letter in value):
        raise ValueError("the path has a control character; write / and not \\ between folders")
    # No shell has seen the path, and a folder really named ~ is a hazard to remove.
    return os.path.expanduser(value)  # noqa: PTH111


def _path(value: object, info: ValidationInfo) -> Path:
    return Path(info.context or "") / _path_text(value)


def _secret_path(value: object, info: ValidationInfo) -> Path:
    """A bare name is the systemd credential of that name, if there is one."""
    name = re.sub(rf"^\$({_CREDENTIALS}|\{{{_CREDENTIALS}\}})/", "", _path_text(value))
    credentials = os.environ.get(_CREDENTIALS)
    if credentials and "/" not in name and os.path.lexists(Path(credentials, name)):
        return Path(credentials, name)
    return _path(name, info)


def _places(value: object, info: ValidationInfo) -> tuple[str, ...]:
    places = map(_path_text, value if isinstance(value, list) else [value])
    return tuple(place if "://" in place else str(_path(place, info)) for place in places)


def _time_up_to(longest: str) -> Callable[[object], timedelta]:
    def read(value: object) -> timedelta:
        seconds = parse_duration(str(value))
        if not 1 <= seconds <= parse_duration(longest):
            raise ValueError(f"write a time from 1s to {longest}")
        return timedelta(seconds=seconds)

    return read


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


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("write text in quotes")
    return value.strip()


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("write true or false, without quotes")
    return value


def _count(least: int, most: int) -> PlainValidator:
    def read(value: object) -> int:
        if type(value) is not int or not least <= value <= most:
            raise ValueError(f"write a whole number from {least} to {most}, without quotes")
        return value

    schema = Annotated[int, Field(ge=least, le=most)]
    return PlainValidator(read, json_schema_input_type=schema)


def checked_url(value: object) -> str:
    """No message repeats the URL, since it may be a secret."""
    url = _text(value)
    try:
        parts = urlsplit(url)
        usable = parts.port != 0 and (parts.hostname or "").encode("idna")
    except ValueError:
        usable = False
    if not (usable and re.fullmatch(r"https?://[!-~]+", url)):
        raise ValueError("write one URL, such as https://HOST/PATH, in ASCII and without spaces")
    if "@" in parts.netloc:
        raise ValueError("the URL may hold no account or password; put a token in its path")
    return url


def _schema(**schema: Any) -> WithJsonSchema:
    return WithJsonSchema(schema)


File = Annotated[Path, PlainValidator(_path), _schema(**_TEXT)]
SecretFile = Annotated[Path, PlainValidator(_secret_path), _schema(**_TEXT)]
Places = Annotated[
    tuple[str, ...],
    PlainValidator(_places),
    _schema(anyOf=[_TEXT, {"type": "array", "items": _TEXT}]),
]
Interval = Annotated[timedelta, PlainValidator(_time_up_to("366d")), _schema(**_TEXT)]
Timeout = Annotated[timedelta, PlainValidator(_time_up_to("1h")), _schema(**_TEXT)]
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
Text = Annotated[str, PlainValidator(_text), _schema(**_TEXT)]
Switch = Annotated[bool, PlainValidator(_switch), _schema(type="boolean")]
Url = Annotated[str, PlainValidator(checked_url), _schema(type="string", pattern="^ *https?://")]
PlanCount = Annotated[int, _count(2, 100_000)]
DecisionCount = Annotated[int, _count(100, 10_000_000)]
