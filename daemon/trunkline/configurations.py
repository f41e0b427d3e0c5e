"""The configurations that one run makes: one per period, and more for the Drain windows."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from trunkline.errors import InputError, nearest
from trunkline.model.arrays import Bools
from trunkline.model.booking import Booking
from trunkline.model.calendar import DEFAULT_PERIOD, Calendar, Situation
from trunkline.model.classes import MAX_CLASSES
from trunkline.model.configuration import Configuration
from trunkline.model.demands import Demands
from trunkline.model.directives import Directives
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, RuleOutcome
from trunkline.model.sizing import Sizing
from trunkline.model.units import quoted
from trunkline.policy import Policy

ONLY_PERIOD = "all"
MAX_CONFIGURATIONS = 1_000


def configure(
    network: Network,
    demands: Demands,
    policy: Policy,
    failed_links: Collection[str] = (),
    not_before: datetime | None = None,
    bookings: Collection[Booking] = (),
) -> tuple[Calendar, list[Configuration]]:
    """Raises InputError. Drain windows that end by `not_before` get no configuration.

    `bookings` count from `not_before`, and must fit the network and the policy by themselves.
    """
    booked_classes = {one.request.traffic_class for one in bookings}
    calendar, configurations = _configure(
        network, demands, policy, _links_up(network, failed_links), not_before, booked_classes
    )
    if not bookings:
        return calendar, configurations

    from trunkline.admission.peaks import booked_peaks

    assert not_before is not None
    if any(len(one.trunks.classes) > MAX_CLASSES for one in configurations):
        raise InputError(f"the demands and bookings have over {MAX_CLASSES} classes; use fewer")
    peaks = booked_peaks(network, bookings, calendar, not_before)
    peaks = {situation: one for situation, one in peaks.items() if one.total.any()}
    return calendar, [replace(one, booked=peaks.get(one.situation)) for one in configurations]


def within_path_limits(
    network: Network, configuration: Configuration, limits: Mapping[str, int]
) -> Configuration:
    """`limits` has the most paths over which a router can split a trunk, by its name."""
    if not limits:
        return configuration
    of_node = np.array([limits.get(node.name, np.iinfo(np.int64).max) for node in network.nodes])
    directives = configuration.directives
    most = np.minimum(directives.max_paths, of_node[configuration.trunks.source])
    return replace(configuration, directives=replace(directives, max_paths=most))


def sizing_of(policy: Policy, network: Network, configuration: PeriodPlan) -> Sizing | None:
    """Takes the policy that the configuration was made from, bound to the network."""
    from trunkline.policy.consumers.dimensioning import compile_directives

    period = configuration.situation.period
    directives = compile_directives(policy, network, configuration.trunks, period)
    return directives if isinstance(directives, Sizing) else None


def _configure(
    network: Network,
    demands: Demands,
    policy: Policy,
    up: Bools,
    not_before: datetime | None,
    booked_classes: set[str],
) -> tuple[Calendar, list[Configuration]]:
    if not policy.rules:
        plain = []
        for period in (periods := _periods(demands, [])):
            trunks, situation = (
                demands.trunks_in(period).with_classes(booked_classes),
                Situation(period),
            )
            directives = Directives.defaults(network, trunks)
            name = _period_label(period, periods)
            plain.append(Configuration(name, situation, trunks, directives, up))
        return Calendar(), plain

    # Imported here, so that a run without a policy loads nothing of the language.
    from trunkline.policy.compiler import for_network
    from trunkline.policy.consumers.dimensioning import classes_with_shares, compile_directives
    from trunkline.policy.consumers.scheduler import compile_timetable, period_names

    policy = for_network(policy, network)
    defined = period_names(policy)
    periods = _periods(demands, defined)
    timetable = compile_timetable(policy, network, periods)
    calendar = timetable.calendar
    if defined and all(stretch.period != DEFAULT_PERIOD for stretch in calendar.week):
        periods.remove(DEFAULT_PERIOD)
    situations = _situations(calendar, periods, not_before)

    classes, compiled = booked_classes.union(classes_with_shares(policy)), {}
    for period in periods:
        trunks = demands.trunks_in(period).with_classes(classes)
        compiled[period] = trunks, compile_directives(policy, network, trunks, period)
    configurations = []
    for situation in situations:
        trunks, directives = compiled[situation.period]
        name = _period_label(situation.period, periods)
        if in_window := situation.drained - calendar.drained_in(situation.period):
            name += f", draining {_links_label(in_window)}"
        working = up & _links_up(network, situation.drained)
        directives = _with_outcomes(directives, timetable.outcomes(situation))
        configurations.append(Configuration(name, situation, trunks, directives, working))
    return calendar, configurations


def _periods(demands: Demands, defined: list[str]) -> list[str]:
    """Without Period statements, the demands alone say which periods there are."""
    names = {name.casefold(): name for name in defined}
    for period in demands.periods:
        key = period.name.casefold()
        if defined and key not in names and key != DEFAULT_PERIOD:
            guess = nearest(period.name, defined)
            hint = f"did you mean {quoted(guess)}?" if guess else "add a Period statement for it"
            message = f"the policy defines no period {quoted(period.name)}; {hint}"
            raise InputError(message, period.file, period.line)
        names.setdefault(key, period.name)
    names.pop(DEFAULT_PERIOD, None)
    return [*names.values(), DEFAULT_PERIOD]


def _situations(
    calendar: Calendar, periods: list[str], not_before: datetime | None
) -> list[Situation]:
    def all_of_them() -> Iterator[Situation]:
        yield from (Situation(period, calendar.drained_in(period)) for period in periods)
        yield from calendar.situations_in_windows(not_before)

    found: dict[Situation, None] = {}
    for situation in all_of_them():
        found[situation] = None
        if len(found) > MAX_CONFIGURATIONS:
            raise InputError(
                f"the periods and Drain windows need more than {MAX_CONFIGURATIONS:,}"
                " configurations, which is the limit; remove past windows, or merge periods"
            )
    return list(found)


def _period_label(period: str, periods: list[str]) -> str:
    return ONLY_PERIOD if periods == [DEFAULT_PERIOD] else period


def _links_label(ids: frozenset[str]) -> str:
    """`A->B` and `B->A` together read `A-B`."""
    labels = []
    for link in sorted(ids):
        tail, _, rest = link.partition("->")
        head, mark, number = rest.partition("#")
        back = f"{head}->{tail}{mark}{number}"
        if back not in ids:
            labels.append(link)
        elif link <= back:
            labels.append(f"{tail}-{rest}")
    return " and ".join(labels)


def _with_outcomes(directives: Directives, more: tuple[RuleOutcome, ...]) -> Directives:
    return replace(directives, outcomes=directives.outcomes + more) if more else directives


def _links_up(network: Network, down: Collection[str]) -> Bools:
    up = np.ones(len(network.links), bool)
    for link in down:
        if link not in network.link_index:
            guess = nearest(link, network.link_index)
            hint = f"did you mean {guess!r}?" if guess else "a link id reads like 'A->B'"
            raise InputError(f"cannot fail the unknown link {link!r}; {hint}")
        up[network.link_index[link]] = False
    return up
