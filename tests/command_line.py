"""Runs `trunkline` as a user does: in a process of its own."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

TRUNKLINE = (sys.executable, "-m", "trunkline")
PATIENCE_SECONDS = 180
"""Only so that a hang ends. A first run compiles the solver."""

TRIANGLE = """\
links:
  - {from: A, to: B, capacity: 100, metric: 1}
  - {from: A, to: C, capacity: 100, metric: 1}
  - {from: C, to: B, capacity: 100, metric: 1}
"""


def trunkline(*arguments: str | Path, **options: Any) -> subprocess.CompletedProcess[str]:
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run([*TRUNKLINE, *arguments], text=True, timeout=PATIENCE_SECONDS, **options)


def wait_for(find: Callable[[], Any]) -> Any:
    """The first true result."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def write_triangle(folder: Path, mbps: float = 150) -> tuple[Path, Path]:
    """A network that carries 100 from A to B on the shortest path and 200 in all, and a demand."""
    network, demands = folder / "network.yaml", folder / "demands.csv"
    network.write_text(TRIANGLE)
    demands.write_text(f"from,to,bandwidth\nA,B,{mbps}\n")
    return network, demands
