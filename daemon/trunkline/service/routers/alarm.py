"""The alarm about routers. A short lapse, as while they connect after a start, raises none."""

from trunkline.model.wording import first_few
from trunkline.routers.reconciling.snapshot import RouterState, Snapshot
from trunkline.service.journal import Journal, Trouble
from trunkline.service.routers.wording import MOST_NAMED

PATIENCE_S = 30.0
_TROUBLED = RouterState.FAILING, RouterState.UNREACHABLE


class RouterAlarm:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._troubled_since: dict[str, float] = {}
        self._said: tuple[list[str], list[str], bool] = [], [], False

    def check(
        self, snapshot: Snapshot, strangers: list[str], fault: str | None, uptime_s: float
    ) -> None:
        """`strangers` are the configured routers that the network lacks."""
        routers, fault = snapshot.routers, fault or snapshot.error
        self._troubled_since = {
            node: self._troubled_since.get(node, uptime_s)
            for node, router in routers.items()
            if router.state in _TROUBLED
        }
        lasting = sorted(
            x for x, at_s in self._troubled_since.items() if uptime_s - at_s >= PATIENCE_S
        )
        # The reasons change with every try, so only another set of routers is news.
        if (news := (lasting, strangers, bool(fault))) == self._said:
            return
        self._said, texts = news, []
        if fault:
            texts.append(f"The routers cannot be kept up to date: {fault.rstrip('.')}.")
        if lasting:
            why = routers[lasting[0]].detail.rstrip(".")
            names = first_few(lasting, MOST_NAMED)
            texts.append(f"What is in force has not reached {names}. {lasting[0]}: {why}.")
        if strangers:
            texts.append(
                f"[routers] names what the network lacks: {first_few(strangers, MOST_NAMED)}."
            )
        if texts:
            self._journal.raise_alarm(Trouble.ROUTER, " ".join(texts))
        else:
            self._journal.clear_alarm(Trouble.ROUTER, "No router is in trouble.")
