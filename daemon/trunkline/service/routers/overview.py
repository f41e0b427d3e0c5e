"""The routers in a few figures, for the API and the metrics. It waits for no router."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from trunkline.routers.driver import State
from trunkline.routers.reconciling.snapshot import RouterState, RouterView, Snapshot, Transition
from trunkline.service.routers.fleet import Fleet
from trunkline.service.view import View


@dataclass(frozen=True)
class Overview:
    snapshot: Snapshot
    in_step: bool
    states: dict[str, int]
    lsps: dict[str, int]
    lsps_at: dict[str, Counter[State]]
    """By their ingress."""
    transition: Transition | None

    @staticmethod
    def of(fleet: Fleet, view: View) -> "Overview":
        snapshot = fleet.snapshot
        routers = snapshot.routers.values()
        driven = _counted(tuple(one for one in routers if not one.abilities.writes_only))
        lsps_at = {
            node: driven[node] if node in driven else _in_file(fleet, one)
            for node, one in snapshot.routers.items()
        }
        states = Counter(one.state for one in routers)
        return Overview(
            snapshot,
            snapshot.settled and fleet.answers(snapshot, view),
            {str(state): states[state] for state in RouterState},
            {str(state): sum(counts[state] for counts in lsps_at.values()) for state in State},
            lsps_at,
            snapshot.transition,
        )


@lru_cache(maxsize=1)
def _counted(routers: tuple[RouterView, ...]) -> dict[str, Counter[State]]:
    snapshot = Snapshot(routers={one.intent.node: one for one in routers})
    return {
        node: Counter(standing.state for _, standing in snapshot.lsps(node).values())
        for node in snapshot.routers
    }


def _in_file(fleet: Fleet, router: RouterView) -> Counter[State]:
    """A file is written whole, so a large site need not be counted LSP by LSP."""
    state = State.WRITTEN if router.state is RouterState.FILES else State.PENDING
    return Counter({state: fleet.lsps_in_file(router)})
