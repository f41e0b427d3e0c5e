"""Why the daemon does not do what it was asked. Nothing has changed."""

from collections.abc import Set

from trunkline.errors import nearest
from trunkline.model.units import quoted


class Refused(Exception):
    """The request does not suit the daemon's present state."""


class NotFound(Refused):
    pass


class Busy(Refused):
    """The same request may succeed shortly."""


def require_known(
    noun: str, names: Set[str], known: Set[str], advice: str, owner: str = "the network"
) -> None:
    for name in sorted(names - known):
        guess = nearest(name[:200], known)
        hint = f"did you mean {quoted(guess)}?" if guess else advice
        raise NotFound(f"{owner} has no {noun} {quoted(name)}; {hint}")
