"""Reads trunkline.toml."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from trunkline.errors import InputError, nearest
from trunkline.formats.text import line_at, read_text
from trunkline.model.units import parse_bandwidth, parse_duration, parse_fraction, quoted
from trunkline.repository.ldap.options import LdapOptions
from trunkline.sources import Sources

CONFIG_NAME = "trunkline.toml"

_MAX_BYTES = 2**16
_LONGEST_INTERVAL = timedelta(days=366)


Approval = Literal["never", "always"] | float
"""When a plan waits for approval. A number is the share of traffic that may move without it."""


@dataclass(frozen=True)
class Config:
    sources: Sources
    state_directory: Path
    interval: timedelta
    approval: Approval
    keep_plans: int
    keep_decisions: int
    ldap: LdapOptions

    @property
    def plan_file(self) -> Path:
        return self.state_directory / "plan.json"


def _path(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("write a path in quotes")
    if any(letter < " " for letter in value):
        raise ValueError("the path has a control character; write / and not \\ between folders")
    # No shell has seen the path, and a folder really named ~ is a hazard to remove.
    return os.path.expanduser(value)  # noqa: PTH111


def _one_or_more(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _interval(value: object) -> timedelta:
    seconds = parse_duration(str(value))
    if not 1 <= seconds <= _LONGEST_INTERVAL.total_seconds():
        raise ValueError(f"write a time from 1s to {_LONGEST_INTERVAL.days}d")
    return timedelta(seconds=seconds)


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


_Path = Annotated[str, BeforeValidator(_path)]


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid")

    network: _Path
    demands: _Path | None = None
    policies: Annotated[list[_Path], BeforeValidator(_one_or_more)] = []
    default_capacity: Annotated[float, BeforeValidator(_capacity)] | None = None
    state_directory: _Path = "state"
    interval: Annotated[timedelta, BeforeValidator(_interval)] = timedelta(hours=1)
    approval: Annotated[Approval, BeforeValidator(_approval)] = "never"
    keep_plans: Annotated[int, Field(strict=True, ge=2, le=100_000)] = 50
    keep_decisions: Annotated[int, Field(strict=True, ge=100, le=10_000_000)] = 100_000


def read_config(path: Path) -> Config:
    """Paths in the file are relative to its folder."""
    if not os.path.lexists(path):
        raise InputError("no such file; check the name, or run `trunkline init DIR`", str(path))
    text = read_text(path, max_bytes=_MAX_BYTES)
    try:
        keys = _Keys.model_validate(_parse(text, str(path)))
    except ValidationError as error:
        faults = [_explain(detail, text, str(path)) for detail in error.errors()]
        # A misspelt key also shows as a missing one, which has no line and so comes last.
        raise min(faults, key=lambda fault: (fault.line is None, fault.line)) from None
    folder = path.parent
    sources = Sources(
        folder / keys.network,
        None if keys.demands is None else folder / keys.demands,
        tuple(place if "://" in place else str(folder / place) for place in keys.policies),
        keys.default_capacity,
    )
    return Config(
        sources,
        folder / keys.state_directory,
        keys.interval,
        keys.approval,
        keys.keep_plans,
        keys.keep_decisions,
        LdapOptions.from_environment(),
    )


def _parse(text: str, file: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem, _, place = str(error).partition(" (at ")
        found = re.match(r"line (\d+)", place)
        line = int(found[1]) if found else line_at(text, len(text.rstrip()))
        advice = 'write each setting once, as key = "value" with straight quotes'
        if "\N{NO-BREAK SPACE}" in text.split("\n")[line - 1]:
            advice = "replace the no-break space in this line with a plain one"
        raise InputError(f"not valid TOML ({problem}); {advice}", file, line) from None


def _explain(detail: Mapping[str, Any], text: str, file: str) -> InputError:
    key = str(detail["loc"][0])
    if detail["type"] == "missing":
        return InputError(f'{key} is missing; add a line such as {key} = "{key}.yaml"', file)
    if detail["type"] == "extra_forbidden":
        meant = nearest(key, _Keys.model_fields)
        advice = f"did you mean {meant}?" if meant else f"use {', '.join(_Keys.model_fields)}"
        message = f"unknown key {quoted(key)}; {advice}"
    else:
        message = f"{key}: {detail['msg'].removeprefix('Value error, ')}"
    # tomllib keeps no positions.
    found = re.search(rf"""(?m)^[ \t\[]*["']?{re.escape(key)}["']?[ \t]*[=.\]]""", text)
    return InputError(message, file, line_at(text, found.start()) if found else None)
