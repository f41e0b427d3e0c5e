"""Reads trunkline.toml, and explains its faults. It opens no other file and loads no numpy."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import ValidationError

from trunkline.errors import InputError, nearest
from trunkline.formats.settings import Table
from trunkline.formats.text import line_at, read_text
from trunkline.model.units import quoted
from trunkline.service.config_keys import TABLES, Keys

_MAX_BYTES, _MAX_FAULTS = 2**22, 20
_DEEPEST = len(("routers", "ovs", "switches", "NODE", "edge_ports", "PORT", "prefixes"))
_BY_NODE = ("routers", "peers", "switches")
_TOKEN = re.compile(
    r'''"""(?:[^\\]|\\.)*?"{3,5}|'{3}.*?'{3,5}|"(?:[^"\\]|\\.)*"|'[^']*'|#[^\n]*|[][{}\n]''',
    re.DOTALL,
)
# tomllib's time and memory grow with the square of a key's parts.
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){40}"""
)

_Place = tuple[str | int, ...]


def read_keys(path: Path) -> Keys:
    """Paths in the result lead from the file's folder. The error has a line for each fault."""
    file = str(path)
    if not os.path.lexists(path):
        raise InputError("no such file; check the name, or run `trunkline init DIR`", file)
    text = read_text(path, max_bytes=_MAX_BYTES)
    try:
        return Keys.model_validate(_parse(text, file), context=path.parent)
    except ValidationError as error:
        lines = _lines_of_keys(text)
        found = sorted(error.errors(), key=lambda one: _line(lines, one["loc"]) or _MAX_BYTES)
    faults = [
        InputError(_explain(one), file, _line(lines, one["loc"])) for one in found[:_MAX_FAULTS]
    ]
    if len(found) > _MAX_FAULTS:
        faults.append(InputError(f"and {len(found) - _MAX_FAULTS} more faults", file))
    raise all_of(faults)


def faults_at(path: Path, messages: Mapping[tuple[str, ...], str]) -> InputError:
    """For what is found wrong with keys of a valid file."""
    lines = _lines_of_keys(read_text(path, max_bytes=_MAX_BYTES))
    return all_of(
        [
            InputError(f"{_dotted(place)}: {messages[place]}", str(path), _line(lines, place))
            for place in list(messages)[:_MAX_FAULTS]
        ]
    )


def all_of(faults: list[InputError]) -> InputError:
    first, *others = faults
    return InputError("\n".join([first.message, *map(str, others)]), first.file, first.line)


def _parse(text: str, file: str) -> dict[str, Any]:
    if endless := _ENDLESS_KEY.search(text):
        message = f"a key has too many dotted parts; none needs more than {_DEEPEST}"
        raise InputError(message, file, line_at(text, endless.start()))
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


def _explain(detail: Mapping[str, Any]) -> str:
    *tables, key = place = [part for part in detail["loc"] if isinstance(part, str)]
    where = f" in [{_dotted(tables)}]" if tables else ""
    if detail["type"] == "missing":
        example = "..." if tables else f"{key}.yaml"
        return f'{key} is missing{where}; add a line such as {key} = "{example}"'
    if detail["type"] in ("model_type", "dict_type"):
        header = _dotted(place) + (".NODE" if tables and key in _BY_NODE else "")
        advice = f"write [{header}] on a line of its own, in single brackets, and its keys below"
        return f"{_dotted([key])} is a table; {advice}"
    if detail["type"] == "extra_forbidden":
        return f"unknown key {quoted(key)}{where}; {_advice(key, tables)}"
    message = detail["msg"].removeprefix("Value error, ").replace("Input should be", "write")
    return f"{_dotted(place)}: {message}"


def _dotted(place: Sequence[str]) -> str:
    return ".".join(key if re.fullmatch(r"[\w-]{1,100}", key) else quoted(key) for key in place)


def _advice(key: str, tables: Sequence[str]) -> str:
    known = _table_at(tables).model_fields
    if f"{key}_file" in known:
        return f"keep the {key} in a file of its own, and name that with {key}_file"
    if len(tables) > 1 and key in _table_at(tables[:1]).model_fields:
        return f"move it below [{tables[0]}]"
    if tables and key in Keys.model_fields:
        return "move it above the first [table]"
    if homes := [f"[{name}]" for name, other in TABLES.items() if key in other.model_fields]:
        return f"move it below {' or '.join(homes)}"
    meant = nearest(key[:100], known)
    return f"did you mean {meant}?" if meant else f"use {', '.join(known)}"


def _table_at(place: Sequence[str]) -> type[Table]:
    table: type[Table] = Keys
    keys = iter(place)
    for key in keys:
        kind = table.model_fields[key].annotation
        if get_origin(kind) is dict:
            next(keys)  # A name that the user chose.
        options: tuple[Any, ...] = get_args(kind) or (kind,)
        table = next(one for one in options if issubclass(one, Table))
    return table


def _line(lines: Mapping[_Place, int], place: _Place) -> int | None:
    """For a key that is missing, that of its table."""
    return lines.get(place) or (_line(lines, place[:-1]) if place else None)


def _lines_of_keys(text: str) -> dict[_Place, int]:
    """tomllib keeps no positions, so each statement of the valid text is parsed by itself."""
    lines: dict[_Place, int] = {}
    table: _Place = ()
    line = 1
    for statement in _statements(text):
        is_header = statement.lstrip().startswith("[")
        for place in _places(tomllib.loads(statement), () if is_header else table):
            lines.setdefault(place, line)
            table = place if is_header else table
        line += statement.count("\n")
    return lines


def _statements(text: str) -> Iterator[str]:
    start = depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "\n" and not depth:
            yield text[start : token.end()]
            start = token.end()
    yield text[start:]


def _places(table: dict[str, Any], within: _Place) -> Iterator[_Place]:
    for key, value in table.items():
        yield (*within, key)
        if isinstance(value, dict) and len(within) + 1 < _DEEPEST:
            yield from _places(value, (*within, key))
