"""The hold-down after a repair, which keeps a flapping link from moving traffic to and fro."""

import math
from collections.abc import Collection
from typing import NamedTuple

import orjson

from trunkline.errors import InputError

FORMAT = 1
LONGEST_WAIT_S = 8 * 3600.0
_SHORTEST_REPEAT_S = 30.0
_MEMORY_S, _MEMORY_IN_WAITS = 3600.0, 4
_MOST_DOUBLINGS = 20


class _History(NamedTuple):
    up_since: float | None
    """None while the link is down."""
    relapses: int


class LinkDamping:
    """Times are seconds of the epoch. Each relapse doubles the time that a link must stay up."""

    def __init__(self) -> None:
        self._links: dict[str, _History] = {}

    def unusable(self, down: Collection[str], now: float, hold_down_s: float) -> frozenset[str]:
        """Takes all the links that are down now, and adds those that are still held down."""
        known, down = {}, frozenset(down)
        for link, (up_since, relapses) in self._links.items():
            if up_since is None:
                known[link] = _History(None if link in down else now, relapses)
            elif now - up_since < max(_MEMORY_S, _MEMORY_IN_WAITS * _wait(relapses, hold_down_s)):
                # A clock that was set back must not stretch the wait.
                still_up = _History(min(up_since, now), relapses)
                known[link] = _History(None, relapses + 1) if link in down else still_up
        self._links = dict.fromkeys(down, _History(None, 0)) | known
        return frozenset(link for link in self._links if now < self.usable_at(link, hold_down_s))

    def usable_at(self, link: str, hold_down_s: float) -> float:
        """If it stays up from now on. Infinite for a link that is down."""
        up_since, relapses = self._links.get(link, (-math.inf, 0))
        return math.inf if up_since is None else up_since + _wait(relapses, hold_down_s)

    def saved(self) -> bytes:
        links = {link: history._asdict() for link, history in sorted(self._links.items())}
        return orjson.dumps({"format": FORMAT, "links": links})

    def restore(self, content: bytes) -> None:
        """Raises InputError, and then changes nothing."""
        try:
            fields = orjson.loads(content)
            if fields["format"] != FORMAT:
                raise InputError(
                    f"the links' state does not have format {FORMAT}; upgrade Trunkline"
                )
            self._links = {
                link: _History(
                    None if one["up_since"] is None else float(one["up_since"] + 0),
                    max(int(one["relapses"] + 0), 0),
                )
                for link, one in fields["links"].items()
            }
        except (ValueError, TypeError, KeyError, AttributeError):
            raise InputError("the links' state is damaged") from None


def _wait(relapses: int, hold_down_s: float) -> float:
    if not relapses:
        return hold_down_s
    doubled = max(hold_down_s, _SHORTEST_REPEAT_S) * 2.0 ** min(relapses, _MOST_DOUBLINGS)
    return max(min(doubled, LONGEST_WAIT_S), hold_down_s)
