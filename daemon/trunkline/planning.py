"""From a network, its demands and a policy to a plan: what `plan` and the daemon both do."""

from collections.abc import Callable, Collection

import numpy as np

from trunkline.errors import InputError, nearest
from trunkline.model.arrays import Bools
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.plan import Plan
from trunkline.model.progress import OnProgress, ignore_progress
from trunkline.policy import Policy
from trunkline.policy.consumers.dimensioning import compile_directives

ONLY_PERIOD = "all"
UNCOVERED_TIME = "default"


def make_plan(
    network: Network,
    demands: Demands,
    policy: Policy,
    *,
    failed_links: Collection[str] = (),
    on_progress: OnProgress = ignore_progress,
    notes: Callable[[str], None] = lambda note: None,
) -> Plan:
    up = _links_up(network, failed_links)
    work = []
    for name, period in _periods(demands):
        trunks = demands.trunks_in(period)
        work.append((name, trunks, compile_directives(policy, network, trunks, period)))

    # Only now, so that bad input is refused before numba is even loaded.
    from trunkline.dimensioning.compilation import ensure_compiled
    from trunkline.dimensioning.period import dimension

    ensure_compiled(notes)
    periods = [
        dimension(name, network, trunks, directives, up, on_progress)
        for name, trunks, directives in work
    ]
    return Plan(network, tuple(periods))


def _periods(demands: Demands) -> list[tuple[str, str | None]]:
    """Each configuration's name, and the period that its demands and rules go by."""
    if not demands.periods:
        return [(ONLY_PERIOD, None)]
    named: list[tuple[str, str | None]] = [(period.name, period.name) for period in demands.periods]
    return named if UNCOVERED_TIME in dict(named) else [*named, (UNCOVERED_TIME, None)]


def _links_up(network: Network, failed_links: Collection[str]) -> Bools:
    up = np.ones(len(network.links), bool)
    for link in failed_links:
        if link not in network.link_index:
            guess = nearest(link, network.link_index)
            hint = f"did you mean {guess!r}?" if guess else "a link id reads like 'A->B'"
            raise InputError(f"cannot fail the unknown link {link!r}; {hint}")
        up[network.link_index[link]] = False
    return up
