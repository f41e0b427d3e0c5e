"""Traffic classes (the paper's ordered aggregates), and the order in which they are served."""

from collections.abc import Iterable

DEFAULT_CLASS = "BE"
MAX_CLASSES = 64

_SERVED_FIRST = ("CS7", "CS6", "NC", "EF", "CS5")
_SERVED_LAST = ("BE", "DF", "CS0", "CS1", "LE")


def canonical_class(name: str) -> str:
    """Class names ignore letter case: `ef` is `EF`."""
    return name.strip().upper()


def in_service_order(names: Iterable[str]) -> tuple[str, ...]:
    """Network control and EF, then AF classes, then other names, then best effort."""
    return tuple(sorted(set(names), key=_rank))


def _rank(name: str) -> tuple[int, int, str]:
    if name in _SERVED_FIRST:
        return 0, _SERVED_FIRST.index(name), name
    if name in _SERVED_LAST:
        return 3, _SERVED_LAST.index(name), name
    return (1 if name.startswith("AF") else 2), 0, name
