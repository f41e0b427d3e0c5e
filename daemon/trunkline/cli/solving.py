"""Makes a plan while keeping the person at the terminal informed."""

import sys
from collections.abc import Collection, Iterable

from trunkline.cli.progress_line import ProgressLine
from trunkline.cli.terminal import tell
from trunkline.model.configuration import Configuration
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.planning import make_plan, plan_periods
from trunkline.sources import Sources


def solve(sources: Sources, failed_links: Collection[str] = ()) -> Plan:
    with ProgressLine(sys.stderr) as progress:

        def note(text: str) -> None:
            progress.clear()
            tell(text)

        return make_plan(
            *sources.read(note), failed_links=failed_links, on_progress=progress.update, notes=note
        )


def solve_some(network: Network, configurations: Iterable[Configuration]) -> tuple[PeriodPlan, ...]:
    with ProgressLine(sys.stderr) as progress:
        return plan_periods(network, configurations, progress.update, tell)
