"""Link failures over time, written like `London-Paris from 2027-01-04T10:00 for 2h`."""

import math
import re
from dataclasses import dataclass
from datetime import tzinfo

from trunkline.errors import InputError, nearest
from trunkline.formats.series_times import TimeReader, time_text
from trunkline.model.network import Network
from trunkline.model.series import Timeline
from trunkline.model.units import parse_duration, quoted

_FAILURE = re.compile(r"(.*?)(?: from ([0-9].*?))?(?: for ([0-9].*))?")
_LONGEST_TEXT = 1000


@dataclass(frozen=True)
class Failure:
    links: frozenset[str]
    start_s: float = -math.inf
    end_s: float = math.inf

    def overlaps(self, start_s: float, end_s: float) -> bool:
        return self.start_s < end_s and start_s < self.end_s


def parse_failure(text: str, network: Network, timeline: Timeline, zone: tzinfo) -> Failure:
    """Without `from`, the link is down before the series starts, and `for` counts from there."""
    parts = _FAILURE.fullmatch(" ".join(text[:_LONGEST_TEXT].split()))
    assert parts is not None
    link, since, duration = parts.groups()
    first, last = timeline.starts[0], timeline.ends[-1]
    try:
        start = TimeReader([since], zone)(since) if since else -math.inf
        lasts = parse_duration(duration) if duration else math.inf
        failure = Failure(_links(link, network), start, (start if since else first) + lasts)
        if lasts == 0 or not failure.overlaps(first, last):
            span = f"{time_text(timeline.start(0))} to {time_text(timeline.end(-1))}"
            raise ValueError(f"this covers no time of the series, which runs from {span}")
    except ValueError as error:
        raise InputError(f"--fail {quoted(text)}: {error}") from None
    return failure


def _links(written: str, network: Network) -> frozenset[str]:
    if written in network.link_index:
        return frozenset([written])
    meanings: dict[str, dict[frozenset[int], set[str]]] = {}
    for link in network.links:
        tail, head = network.nodes[link.source].name, network.nodes[link.target].name
        labels = {f"{tail}-{head}", f"{head}-{tail}"}
        for label in labels | {link.name or link.id}:
            ends = frozenset((link.source, link.target) if label in labels else ())
            meanings.setdefault(label, {}).setdefault(ends, set()).add(link.id)
    if written not in meanings:
        guess = nearest(written, meanings)
        hint = f"did you mean {quoted(guess)}? " if guess else ""
        form = "The form is 'A-B from 2027-01-31T08:00 for 2h'"
        raise ValueError(f"the network has no link {quoted(written)}; {hint}{form}")
    if len(meanings[written]) > 1:
        raise ValueError(f"{quoted(written)} fits several links; give each direction, like A->B")
    return frozenset(*meanings[written].values())
