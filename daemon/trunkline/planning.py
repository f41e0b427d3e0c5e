"""From a network, its demands and a policy to a plan: what `plan` and the daemon both do."""

from collections.abc import Callable, Collection, Iterable

from trunkline.configurations import configure
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.model.progress import OnProgress, ignore_progress
from trunkline.policy import Policy


def make_plan(
    network: Network,
    demands: Demands,
    policy: Policy,
    *,
    failed_links: Collection[str] = (),
    on_progress: OnProgress = ignore_progress,
    notes: Callable[[str], None] = lambda note: None,
) -> Plan:
    calendar, configurations = configure(network, demands, policy, failed_links)
    return Plan(network, plan_periods(network, configurations, on_progress, notes), calendar)


def plan_periods(
    network: Network,
    configurations: Iterable[Configuration],
    on_progress: OnProgress = ignore_progress,
    notes: Callable[[str], None] = lambda note: None,
) -> tuple[PeriodPlan, ...]:
    # Only now, so that bad input is refused before numba is even loaded.
    from trunkline.dimensioning.compilation import ensure_compiled
    from trunkline.dimensioning.period import dimension

    ensure_compiled(notes)
    return tuple(dimension(network, one, on_progress) for one in configurations)
