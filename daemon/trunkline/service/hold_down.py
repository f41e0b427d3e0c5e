"""The wait after a repair, as the daemon stores it and tells of it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from trunkline.control.damping import LinkDamping
from trunkline.errors import InputError
from trunkline.model.wording import first_few
from trunkline.service.store.plans import Standing

_LAST_TIME_S = datetime(9999, 1, 1, tzinfo=UTC).timestamp()


def applied(
    before: Standing, wanted: Standing, now: datetime, hold_down_s: float, skipping: Collection[str]
) -> Standing:
    """`wanted`, with the links that must wait. One that skips the wait keeps its relapses."""
    damping, broken = LinkDamping(), wanted.broken_links
    with suppress(InputError):  # Without a history, the links that are down start a new one.
        damping.restore(before.link_damping)
    damping.unusable(before.broken_links, now.timestamp(), hold_down_s)
    unusable = damping.unusable(broken, now.timestamp(), hold_down_s)
    # Neither a longer HoldDown nor a jump of the clock takes a link out of use again.
    held = ((unusable & before.all_links_down) - broken).difference(skipping)
    ends = {link: min(damping.usable_at(link, hold_down_s), _LAST_TIME_S) for link in sorted(held)}
    return replace(wanted, links_held_down=ends, link_damping=damping.saved())


def news(before: Standing, after: Standing, asked_about: Collection[str] = ()) -> Iterator[str]:
    by_end: dict[float, list[str]] = {}
    for link, end in after.links_held_down.items():
        if link not in before.links_held_down or link in asked_about:
            by_end.setdefault(end, []).append(link)
    for end, links in sorted(by_end.items()):
        time = f"{datetime.fromtimestamp(end, UTC):%Y-%m-%d %H:%M:%S} UTC"
        yield f"The hold-down keeps {first_few(links)} out of use until {time}."
    if over := before.links_held_down.keys() - after.all_links_down:
        yield f"The hold-down of {first_few(sorted(over))} is over."
