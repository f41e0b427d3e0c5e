"""Which links are unusable: marked, reported, at a node that is down, or only just repaired."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from datetime import datetime

from trunkline.model.wording import first_few
from trunkline.monitoring.monitor import Monitor, Pulse
from trunkline.monitoring.readings import Kind as Reading
from trunkline.policy import Policy
from trunkline.policy.consumers.reactions import hold_down_of
from trunkline.service import hold_down
from trunkline.service.custody import Custody
from trunkline.service.journal import Clock
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.plans import Standing


class LinkState:
    """A report holds until the opposite one, across restarts too. Marking raises StorageError."""

    def __init__(
        self,
        custody: Custody,
        clock: Clock,
        policy: Callable[[], Policy],
        changed: Callable[[str | None], object],
    ) -> None:
        """`changed` gets the user, if any, whenever there are other links to plan without."""
        self._custody, self._clock, self._policy, self._changed = custody, clock, policy, changed
        self._pulse: Pulse | None = None
        self._basis: tuple[int | None, int | None, str | None] | None = None
        self._followed_at = clock()

    def follow(self, monitor: Monitor, policy_revision: str | None) -> None:
        """Takes in reports, and ends the hold-downs that are over."""
        with self._custody.lock:
            now, before = self._clock(), self._custody.view.standing
            pulse, basis = monitor.pulse(now), (before.plan, before.waiting, policy_revision)
            reported, changed = before.links_reported_down, set[str]()
            if pulse != self._pulse:
                is_up = monitor.link_status(now)
                changed = {link for link, up in is_up.items() if up == (link in reported)}
            is_due = any(end <= now.timestamp() for end in before.links_held_down.values())
            if changed or is_due or basis != self._basis or now < self._followed_at:
                after = self._settled(replace(before, links_reported_down=reported ^ changed), now)
                decisions = list(_reports(monitor, now, changed, reported)) if changed else []
                texts = hold_down.news(before, after)
                decisions += [Decision(Kind.LINK, text, "hold-down") for text in texts]
                if after != before:
                    self._custody.learn_links(after, decisions)
                    self._tell(before, None)
            self._pulse, self._basis, self._followed_at = pulse, basis, now

    def mark_links(
        self, user: str, links: frozenset[str], monitor: Monitor, *, up: bool, at_once: bool
    ) -> Decision:
        """Marking a link as up also drops a report that no source stands by any more."""
        with self._custody.lock:
            standing = self._custody.view.standing
            marked, reported = standing.links_down | links, standing.links_reported_down
            if up:
                is_up = monitor.link_status(self._clock())
                lapsed = {link for link in links if is_up.get(link, True)}
                marked, reported = marked - links, reported - lapsed
            wanted = replace(standing, links_down=marked, links_reported_down=reported)
            return self._mark(user, ", ".join(sorted(links)), links, wanted, up, at_once)

    def mark_nodes(self, user: str, nodes: frozenset[str], *, up: bool, at_once: bool) -> Decision:
        with self._custody.lock:
            standing = self._custody.view.standing
            marked = standing.nodes_down - nodes if up else standing.nodes_down | nodes
            what = f"{'node' if len(nodes) == 1 else 'nodes'} {', '.join(sorted(nodes))}"
            wanted = replace(standing, nodes_down=marked)
            return self._mark(user, what, self._links_at(nodes), wanted, up, at_once)

    def _mark(
        self, user: str, what: str, links: frozenset[str], wanted: Standing, up: bool, at_once: bool
    ) -> Decision:
        before = self._custody.view.standing
        after = self._settled(wanted, self._clock(), skipping=links if at_once else ())
        texts = [f"Marked {what} as {'up' if up else 'down'}."]
        if up:
            texts += _still_down(links, after)
        texts += hold_down.news(before, after, asked_about=links)
        decision = Decision(Kind.LINK, " ".join(texts), "request", user=user)
        self._custody.set_links(after, [decision])
        self._tell(before, user)
        return decision

    def _settled(self, wanted: Standing, now: datetime, skipping: Collection[str] = ()) -> Standing:
        before = self._custody.view.standing
        wanted = replace(wanted, links_at_nodes_down=self._links_at(wanted.nodes_down))
        return hold_down.applied(before, wanted, now, hold_down_of(self._policy()), skipping)

    def _links_at(self, nodes: frozenset[str]) -> frozenset[str]:
        view = self._custody.view
        networks = (kept.plan.network for kept in (view.current, view.waiting) if kept and nodes)
        return frozenset(link for network in networks for link in network.link_ids_at(nodes))

    def _tell(self, before: Standing, user: str | None) -> None:
        if self._custody.view.standing.all_links_down != before.all_links_down:
            self._changed(user)


def _still_down(links: frozenset[str], standing: Standing) -> Iterator[str]:
    for words, down in (
        ("Monitoring still reports {} as down.", standing.links_reported_down),
        ("Still marked as down: {}.", standing.links_down),
        ("Still down with a node: {}.", standing.links_at_nodes_down),
    ):
        if still := links & down:
            yield words.format(first_few(sorted(still)))


def _reports(
    monitor: Monitor, now: datetime, changed: Collection[str], were_down: Collection[str]
) -> Iterator[Decision]:
    total, _ = monitor.view(Reading.STATUS, now, limit=0)
    groups: dict[tuple[str, str], list[str]] = {}
    for one in monitor.view(Reading.STATUS, now, limit=total)[1]:
        if (link := one.names["link"]) in changed:
            groups.setdefault((one.source, "up" if link in were_down else "down"), []).append(link)
    for (source, state), links in groups.items():
        text = f"Monitoring ({source}) reports {first_few(links, 50)} as {state}."
        yield Decision(Kind.LINK, text, "monitoring")
