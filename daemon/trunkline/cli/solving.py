"""Makes a plan while keeping the person at the terminal informed."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from trunkline.cli.progress_line import ProgressLine
from trunkline.cli.terminal import tell
from trunkline.model.configuration import Configuration
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.planning import make_plan, plan_periods
from trunkline.sources import Sources


def solve(
    sources: Sources, failed_links: Collection[str] = (), from_plan: Path | None = None
) -> Plan:
    with ProgressLine(sys.stderr) as progress:

        def note(text: str) -> None:
            progress.clear()
            tell(text)

        inputs, in_force = sources.read(note), None
        if from_plan is not None:
            from trunkline.formats.plan_reader import read_plan

            in_force = read_plan(from_plan, notes=note)
        return make_plan(
            *inputs,
            failed_links=failed_links,
            in_force=in_force,
            on_progress=progress.update,
            notes=note,
        )


def solve_some(
    network: Network, configurations: Sequence[Configuration], wanted: Sequence[Configuration]
) -> tuple[PeriodPlan, ...]:
    """As in the whole plan, where each configuration starts from those before it."""
    places = [configurations.index(one) for one in wanted]
    with ProgressLine(sys.stderr) as progress:
        needed = configurations[: max(places, default=-1) + 1]
        periods = plan_periods(network, needed, progress.update, tell)
    return tuple(periods[place] for place in places)
