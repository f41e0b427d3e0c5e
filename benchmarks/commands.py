"""Times `trunkline` as a user runs it: in a process of its own."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from benchmarks import launcher
from benchmarks.solving import compile_solver
from benchmarks.timing import Timed, median_of

OBJECTIVES = {"n = 2 (default)": None, "MinMax": "Set Objective MinMax\n"}
"""The policy that selects each."""


def run_trunkline(
    arguments: Sequence[str | Path], environment: Mapping[str, str] | None = None
) -> Timed[int]:
    """The result is the peak resident memory in bytes."""
    done = subprocess.run(
        [sys.executable, "-I", launcher.__file__, sys.executable, "-m", "trunkline", *arguments],
        capture_output=True,
        text=True,
        env={**os.environ, **(environment or {})},
    )
    if done.returncode:
        raise click.ClickException(
            f"`trunkline {arguments[0]}` exited with status {done.returncode}.\n{done.stderr}"
        )
    seconds, peak_bytes = done.stdout.split()
    return Timed(float(seconds), int(peak_bytes))


def time_plan(inputs: Sequence[str | Path], policy: str | None, repeats: int) -> Timed[int]:
    compile_solver()
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["plan", *inputs, "-o", Path(folder, "plan.json")]
        if policy is not None:
            policy_file = Path(folder, "objective.policy")
            policy_file.write_text(policy)
            arguments += ["-p", policy_file]
        # pip compiles the bytecode of an installed package. A checkout may have none.
        bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path(folder, "pyc"))}
        return median_of(lambda: run_trunkline(arguments, bytecode), repeats)
