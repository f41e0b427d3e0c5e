"""Reads files given as text, so that a test shows its input."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import pytest

from trunkline.errors import InputError
from trunkline.formats.inputs import read_inputs, read_network
from trunkline.model.demands import Demands
from trunkline.model.network import Network

T = TypeVar("T")

TRIANGLE = "from,to,capacity\nLondon,Paris,10G\nParis,Zürich,10G\nZürich,London,10G\n"


@dataclass
class Reader:
    notes: list[str] = field(default_factory=list)

    def network(self, name: str, text: str | bytes, default: float | None = None) -> Network:
        return _with_files(
            {name: text},
            lambda path: read_network(path, default_capacity_mbps=default, notes=self.notes.append),
        )

    def both(self, name: str, text: str) -> tuple[Network, Demands]:
        return _with_files(
            {name: text}, lambda path: read_inputs(path, None, notes=self.notes.append)
        )

    def demands(self, text: str | bytes, network: str = TRIANGLE) -> Demands:
        return _with_files(
            {"network": network, "demands": text},
            lambda *paths: read_inputs(*paths, notes=self.notes.append)[1],
        )


def refusal(read: Callable[..., object], *arguments: object) -> str:
    """The error as `LINE: message`."""
    with pytest.raises(InputError) as caught:
        read(*arguments)
    assert caught.value.file
    return f"{caught.value.line}: {caught.value.message}"


def contents(demands: Demands) -> dict[str, Any]:
    """Demands as plain values that compare."""
    columns = {key: list(value) for key, value in vars(demands.rows).items()}
    names = [*(period.name for period in demands.periods), None]
    return columns | {"period": [names[index] for index in demands.period]}


def _with_files(files: dict[str, str | bytes], read: Callable[..., T]) -> T:
    with TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(
                content.encode() if isinstance(content, str) else content
            )
        return read(*(Path(folder, name) for name in files))
