"""From a network, its demands and a policy to a plan: what `plan` and the daemon both do."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import datetime
from functools import partial
from typing import NamedTuple

from trunkline.configurations import configure, within_path_limits
from trunkline.control.autosize.report import Resized
from trunkline.control.autosize.sizes import ByTrunk, Sizes, sized_in, targets_in
from trunkline.model.booking import Booking
from trunkline.model.calendar import Calendar, Situation
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.model.progress import OnProgress, ignore_progress
from trunkline.model.sizing import Sizing
from trunkline.policy import Policy


class SizedPlan(NamedTuple):
    plan: Plan
    sizes: ByTrunk
    """For the next run to keep."""
    resized: Resized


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
    return _plan(network, periods, calendar, tuple(bookings), not_before)


def make_sized_plan(
    network: Network,
    demands: Demands,
    policy: Policy,
    sizes: Sizes,
    *,
    failed_links: Collection[str],
    in_force: Plan | None,
    now: datetime,
    bookings: Collection[Booking] = (),
    path_limits: Mapping[str, int] | None = None,
    notes: Callable[[str], None],
) -> SizedPlan:
    """As `make_plan`, with the sizes of AutoSize in place of their trunks' demands."""
    calendar, configurations = configure(network, demands, policy, failed_links, now, bookings)
    configurations = [within_path_limits(network, one, path_limits or {}) for one in configurations]
    periods = plan_periods(network, configurations, ignore_progress, notes, in_force, sizes)
    plan = _plan(network, periods, calendar, tuple(bookings), now)
    if not (sizes and in_force):
        return SizedPlan(plan, {}, Resized())
    due = plan.configuration_at(now)
    had = targets_in(in_force.network, in_force.configuration_at(now))
    sized = {key for one in configurations for key in sized_in(network, one)}
    return SizedPlan(
        plan,
        sizes.after(had, targets_in(network, due), sized),
        Resized.of(network, configurations[periods.index(due)], due, had, sizes.asked),
    )


def _plan(
    network: Network,
    periods: tuple[PeriodPlan, ...],
    calendar: Calendar,
    bookings: tuple[Booking, ...],
    now: datetime | None,
) -> Plan:
    if not (bookings and now):
        return Plan(network, periods, calendar, bookings)
    from trunkline.admission.peaks import highest_rates

    return Plan(network, periods, calendar, bookings, highest_rates(bookings, calendar, now))


def plan_periods(
    network: Network,
    configurations: Iterable[Configuration],
    on_progress: OnProgress = ignore_progress,
    notes: Callable[[str], None] = lambda note: None,
    in_force: Plan | None = None,
    sizes: Sizes | None = None,
) -> tuple[PeriodPlan, ...]:
    # Only now, so that bad input is refused before numba is even loaded.
    from trunkline.dimensioning.compilation import ensure_compiled
    from trunkline.dimensioning.period import dimension
    from trunkline.dimensioning.rerouting import with_leeway
    from trunkline.dimensioning.resizing import RESIZE_TOLERANCE, grown
    from trunkline.dimensioning.warm_start import carried_over

    ensure_compiled(notes)
    periods: list[PeriodPlan] = []
    leeway = RESIZE_TOLERANCE if sizes and sizes.asked else 0.0
    for configuration in configurations:
        situation, start, source = configuration.situation, None, None
        if in_force:
            configuration = with_leeway(network, configuration, leeway)
        earlier = [(in_force.network, old) for old in in_force.periods] if in_force else []
        # Configurations start from each other too, so that little moves at a boundary.
        earlier += [(network, new) for new in periods]
        if earlier:
            source = min(earlier, key=lambda one: _distance(one[1].situation, situation))
            start = carried_over(*source, network, configuration.trunks)
        solve = partial(dimension, network, on_progress=on_progress, in_force=start, earlier=source)
        if sizes and isinstance(configuration.directives, Sizing):
            held, wanted = sizes.range_in(network, configuration, source)
            periods.append(grown(network, configuration, held, wanted, solve))
        else:
            periods.append(solve(configuration))
    return tuple(periods)


def _distance(one: Situation, other: Situation) -> tuple[bool, int]:
    return one.period.casefold() != other.period.casefold(), len(one.drained ^ other.drained)
