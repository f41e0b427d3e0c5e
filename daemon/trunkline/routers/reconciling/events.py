"""What is worth telling of the step from one snapshot to the next."""

from collections.abc import Iterator

from trunkline.routers.reconciling.snapshot import Event, EventKind, RouterState, Snapshot

_TROUBLED = RouterState.FAILING, RouterState.UNREACHABLE


def events(old: Snapshot, new: Snapshot) -> Iterator[Event]:
    if new.error and new.error != old.error:
        yield Event(EventKind.TROUBLE, None, new.error)
    elif old.error and not new.error:
        yield Event(EventKind.RECOVERED, None, "Routers are reconciled again.")
    for node, view in new.routers.items():
        before = old.routers.get(node)
        was = before.state if before else RouterState.UNKNOWN
        if view.state in _TROUBLED and view.state is not was:
            yield Event(EventKind.TROUBLE, node, f"{node} is {view.state}: {view.detail}")
        elif was in _TROUBLED and view.state not in _TROUBLED:
            yield Event(EventKind.RECOVERED, node, f"{node} is no longer {was}.")
        if not before or before.intent is not view.intent:
            for sentence in view.unsupported:
                if not before or sentence not in before.unsupported:
                    yield Event(EventKind.UNSUPPORTED, node, sentence)
    for node, view in old.routers.items():
        if node not in new.routers and view.state in _TROUBLED:
            yield Event(EventKind.RECOVERED, node, f"{node} has left the network.")
    last = new.transition
    if last and last.done and not (old.transition and old.transition.done):
        where = f", on {last.worst_link}" if last.worst_link else ""
        text = f"Traffic has moved. Utilization was at most {last.worst_utilization:.1%}{where}."
        yield Event(EventKind.TRANSITION, None, text)
