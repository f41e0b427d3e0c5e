"""Small helpers for sentences that people read."""

from collections.abc import Iterable, Sequence
from itertools import pairwise


def printable(text: str) -> str:
    """The text with control characters spelt out, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def first_few(names: Iterable[str], most: int = 5) -> str:
    listed = list(names)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def way_of(link_ids: Sequence[str]) -> str:
    """`A -> B -> C`, or the ids themselves where that would hide which link is meant."""
    ends = [one.split("->") for one in link_ids]
    if ends and all(len(x) == 2 for x in ends) and all(a[1] == b[0] for a, b in pairwise(ends)):
        return " -> ".join([ends[0][0], *(target for _, target in ends)])
    return ", ".join(link_ids)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
