"""Reads the input files that are stored with a plan.

Links without a capacity get a stand-in, since the default of that time is in the plan alone.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from trunkline.formats.inputs import read_inputs, read_network
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.service.store.files import StoredFile

_STAND_IN_MBPS = 1.0


def kept_network(file: StoredFile) -> Network:
    with _unpacked(file) as path:
        return read_network(path, default_capacity_mbps=_STAND_IN_MBPS)


def kept_inputs(network: StoredFile, demands: StoredFile | None) -> tuple[Network, Demands]:
    with _unpacked(network) as path, _unpacked(demands) if demands else nullcontext() as table:
        return read_inputs(path, table, default_capacity_mbps=_STAND_IN_MBPS)


@contextmanager
def _unpacked(file: StoredFile) -> Iterator[Path]:
    """Under its own name, whose extension helps to tell the format."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(file.name).name)
        path.write_bytes(file.content())
        yield path
