"""What all tables of trunkline.toml are made of. A validation's context is the file's folder."""

import os
import re
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo, WithJsonSchema

from trunkline.model.units import parse_duration

_CREDENTIALS = "CREDENTIALS_DIRECTORY"
TEXT_SCHEMA = {"type": "string", "minLength": 1}


class Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, defer_build=True)


def setting(description: str, default: Any = None) -> Any:
    """The default is written as in the file."""
    return Field(default, description=description, validate_default=default is not None)


def path_text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("write a path in quotes")
    if any(letter < " " for letter in value):
        raise ValueError("the path has a control character; write / and not \\ between folders")
    # No shell has seen the path, and a folder really named ~ is a hazard to remove.
    return os.path.expanduser(value)  # noqa: PTH111


def read_path(value: object, info: ValidationInfo) -> Path:
    return Path(info.context or "") / path_text(value)


def _secret_path(value: object, info: ValidationInfo) -> Path:
    """A bare name is the systemd credential of that name, if there is one."""
    name = re.sub(rf"^\$({_CREDENTIALS}|\{{{_CREDENTIALS}\}})/", "", path_text(value))
    credentials = os.environ.get(_CREDENTIALS)
    if credentials and name and "/" not in name and os.path.lexists(Path(credentials, name)):
        return Path(credentials, name)
    return read_path(name, info)


def time_from(shortest: str, longest: str) -> PlainValidator:
    def read(value: object) -> timedelta:
        seconds = parse_duration(str(value))
        if not parse_duration(shortest) <= seconds <= parse_duration(longest):
            raise ValueError(f"write a time from {shortest} to {longest}")
        return timedelta(seconds=seconds)

    return PlainValidator(read, json_schema_input_type=Annotated[str, Field(min_length=1)])


def count_from(least: int, most: int) -> PlainValidator:
    def read(value: object) -> int:
        if type(value) is not int or not least <= value <= most:
            raise ValueError(f"write a whole number from {least} to {most}, without quotes")
        return value

    schema = Annotated[int, Field(ge=least, le=most)]
    return PlainValidator(read, json_schema_input_type=schema)


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("write text in quotes")
    return value.strip()


def checked_url(value: object, instead_of_password: str = "put a token in its path") -> str:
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
        raise ValueError(f"the URL may hold no account or password; {instead_of_password}")
    return url


File = Annotated[Path, PlainValidator(read_path), WithJsonSchema(TEXT_SCHEMA)]
SecretFile = Annotated[Path, PlainValidator(_secret_path), WithJsonSchema(TEXT_SCHEMA)]
Text = Annotated[str, PlainValidator(_text), WithJsonSchema(TEXT_SCHEMA)]
