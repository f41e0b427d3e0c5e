"""Which links are down: those that operators mark, and apart from them those that are reported."""

from collections.abc import Collection, Iterator
from datetime import datetime

from trunkline.formats.source import some_of
from trunkline.monitoring.monitor import Monitor, Pulse
from trunkline.monitoring.readings import Kind as Reading
from trunkline.service.custody import Custody
from trunkline.service.store.decisions import Decision, Kind


class LinkState:
    """A report holds until the opposite one, across restarts too. Methods raise StorageError."""

    def __init__(self, custody: Custody) -> None:
        self._custody = custody
        self._seen: Pulse | None = None

    def follow(self, monitor: Monitor, now: datetime) -> bool:
        """Returns whether there are now other links to plan without."""
        pulse, seen = monitor.pulse(now), self._seen
        self._seen = pulse
        if pulse == seen:
            return False
        with self._custody.lock:
            before, is_up = self._custody.view.standing, monitor.link_status(now)
            reported = before.links_reported_down
            changed = {link for link, up in is_up.items() if up == (link in reported)}
            if not changed:
                return False
            decisions = list(_reports(monitor, now, changed, reported))
            self._custody.set_links(before.links_down, reported ^ changed, decisions)
            return self._custody.view.standing.all_links_down != before.all_links_down

    def mark(
        self, user: str, links: frozenset[str], up: bool, monitor: Monitor, now: datetime
    ) -> Decision:
        """Marking a link as up also drops a report that no source stands by any more."""
        text = f"Marked {', '.join(sorted(links))} as {'up' if up else 'down'}."
        with self._custody.lock:
            standing = self._custody.view.standing
            marked, reported = standing.links_down | links, standing.links_reported_down
            if up:
                is_up = monitor.link_status(now)
                still_down = {link for link in links if not is_up.get(link, True)}
                marked, reported = marked - links, reported - (links - still_down)
                if still_down:
                    text += f" Monitoring still reports {some_of(sorted(still_down))} as down."
            decision = Decision(Kind.LINK, text, "request", user=user)
            self._custody.set_links(marked, reported, [decision])
        return decision


def _reports(
    monitor: Monitor, now: datetime, changed: Collection[str], were_down: Collection[str]
) -> Iterator[Decision]:
    total, _ = monitor.view(Reading.STATUS, now, limit=0)
    groups: dict[tuple[str, str], list[str]] = {}
    for one in monitor.view(Reading.STATUS, now, limit=total)[1]:
        if (link := one.names["link"]) in changed:
            groups.setdefault((one.source, "up" if link in were_down else "down"), []).append(link)
    for (source, state), links in groups.items():
        text = f"Monitoring ({source}) reports {some_of(links, 50)} as {state}."
        yield Decision(Kind.LINK, text, "monitoring")
