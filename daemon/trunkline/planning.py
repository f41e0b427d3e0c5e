"""From a network, its demands and a policy to a plan: what `plan` and the daemon both do."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime

from trunkline.configurations import configure
from trunkline.model.booking import Booking
from trunkline.model.calendar import Situation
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
    in_force: Plan | None = None,
    not_before: datetime | None = None,
    bookings: Collection[Booking] = (),
    on_progress: OnProgress = ignore_progress,
    notes: Callable[[str], None] = lambda note: None,
) -> Plan:
    """The result stays close to the plan `in_force`, and omits windows past by `not_before`."""
    calendar, configurations = configure(
        network, demands, policy, failed_links, not_before, bookings
    )
    periods = plan_periods(network, configurations, on_progress, notes, in_force)
    return Plan(network, periods, calendar, tuple(bookings))


def plan_periods(
    network: Network,
    configurations: Iterable[Configuration],
    on_progress: OnProgress = ignore_progress,
    notes: Callable[[str], None] = lambda note: None,
    in_force: Plan | None = None,
) -> tuple[PeriodPlan, ...]:
    # Only now, so that bad input is refused before numba is even loaded.
    from trunkline.dimensioning.compilation import ensure_compiled
    from trunkline.dimensioning.period import dimension
    from trunkline.dimensioning.rerouting import with_leeway
    from trunkline.dimensioning.warm_start import carried_over

    ensure_compiled(notes)
    periods: list[PeriodPlan] = []
    for configuration in configurations:
        situation, start, source = configuration.situation, None, None
        if in_force:
            configuration = with_leeway(network, configuration)
        earlier = [(in_force.network, old) for old in in_force.periods] if in_force else []
        # Configurations start from each other too, so that little moves at a boundary.
        earlier += [(network, new) for new in periods]
        if earlier:
            source = min(earlier, key=lambda one: _distance(one[1].situation, situation))
            start = carried_over(*source, network, configuration.trunks)
        periods.append(dimension(network, configuration, on_progress, start, source))
    return tuple(periods)


def _distance(one: Situation, other: Situation) -> tuple[bool, int]:
    return one.period.casefold() != other.period.casefold(), len(one.drained ^ other.drained)
