"""What a network file holds."""

from collections.abc import Callable
from dataclasses import dataclass

from trunkline.model.demands import Demands
from trunkline.model.network import Network


@dataclass(frozen=True)
class Contents:
    network: Network
    read_demands: Callable[[], Demands] | None = None
    """Deferred, because a file's own demands may be replaced by others and never used."""
