"""The kinds of value in [monitoring]. The context of a validation is the folder of the file."""

import ipaddress
import os
import re
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, PlainValidator, ValidationInfo

from trunkline.model.units import parse_duration

Text = Annotated[str, Field(min_length=1, max_length=10_000)]
_CREDENTIALS_PREFIX = re.compile(r"^\$(CREDENTIALS_DIRECTORY|\{CREDENTIALS_DIRECTORY\})/")


def _from_text(read: Callable[..., object]) -> PlainValidator:
    return PlainValidator(read, json_schema_input_type=Text)


def _file(value: object, info: ValidationInfo) -> Path:
    if not (isinstance(value, str) and value.strip() and min(value) >= " "):
        raise ValueError("write a path in quotes, with / between folders")
    return Path(info.context or "", os.path.expanduser(value))  # noqa: PTH111


def _secret_file(value: object, info: ValidationInfo) -> Path:
    """A bare name is the systemd credential of that name, if there is one."""
    if isinstance(value, str):
        value = _CREDENTIALS_PREFIX.sub("", value)
        folder = os.environ.get("CREDENTIALS_DIRECTORY")
        if folder and value and "/" not in value and os.path.lexists(Path(folder, value)):
            return Path(folder, value)
    return _file(value, info)


def _time(shortest: str, longest: str) -> PlainValidator:
    def read(value: object) -> timedelta:
        seconds = parse_duration(str(value))
        if parse_duration(shortest) <= seconds <= parse_duration(longest):
            return timedelta(seconds=seconds)
        raise ValueError(f"write a time from {shortest} to {longest}")

    return _from_text(read)


def _address(text: str) -> str:
    try:
        return str(ipaddress.ip_address(text.strip()))
    except ValueError:
        raise ValueError("write an IPv4 or IPv6 address, without a port") from None


def _server_url(text: str) -> str:
    try:
        parts = urlsplit(text)
        has_host = parts.port != 0 and bool((parts.hostname or "").encode("idna"))
    except ValueError:
        has_host = False
    if not has_host or not re.fullmatch(r"https?://[!-~]+", text) or set(text) & set("?#"):
        raise ValueError("write the server's URL, such as https://HOST:9090, without a query")
    if "@" in parts.netloc:
        raise ValueError("the URL may hold no account or password; use token_file")
    return text.rstrip("/")


File = Annotated[Path, _from_text(_file)]
SecretFile = Annotated[Path, _from_text(_secret_file)]
Interval = Annotated[timedelta, _time("1s", "1d")]
Timeout = Annotated[timedelta, _time("1s", "5min")]
Lag = Annotated[timedelta, _time("0s", "5min")]
Port = Annotated[int, Field(ge=1, le=65535)]
Address = Annotated[str, AfterValidator(_address)]
ServerUrl = Annotated[str, AfterValidator(_server_url)]
Label = Annotated[str, Field(pattern=r"^[a-zA-Z_][a-zA-Z0-9_]*$")]
