"""What a user waits for before any work starts."""

import tempfile
from pathlib import Path

from benchmarks.commands import run_trunkline
from benchmarks.context import Context
from benchmarks.report import Check, Report, Target, duration
from benchmarks.timing import describe_repeats, median_of

_COMPILE_SECONDS = 20
_HELP_SECONDS = 0.3


def run(context: Context) -> Report:
    with tempfile.TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": folder}
        first = run_trunkline(["demo"], cache).seconds
        kernels = len(list(Path(folder).rglob("*.nbc")))
        later = median_of(lambda: run_trunkline(["demo"], cache), context.repeats).seconds
    compiling = first - later
    helping = median_of(lambda: run_trunkline(["--help"]), context.repeats).seconds
    return Report(
        f"The first time is a single run. The others are {describe_repeats(context.repeats)}.",
        ("Command", "Time"),
        [
            ("`trunkline demo`, empty cache", duration(first)),
            ("`trunkline demo`, filled cache", duration(later)),
            ("`trunkline --help`", duration(helping)),
        ],
        [
            Check("The first run fills the empty cache", f"{kernels} kernels", kernels > 0),
            Target(
                f"Compiling takes at most {_COMPILE_SECONDS} s",
                duration(compiling),
                compiling <= _COMPILE_SECONDS,
            ),
            Target(
                f"`--help` answers in {_HELP_SECONDS} s",
                duration(helping),
                helping <= _HELP_SECONDS,
            ),
        ],
    )
