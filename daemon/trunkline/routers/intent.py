"""What a router should hold. All is by name and link id, so that it outlasts a new network file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from trunkline.model.network import Network


class Tunnel(NamedTuple):
    """Traffic that an ingress steers as one: a trunk, or with a name a booking or a direct LSP."""

    ingress: str
    egress: str
    traffic_class: str
    name: str = ""


@dataclass(frozen=True, slots=True)
class Lsp:
    name: str
    tunnel: Tunnel
    links: tuple[str, ...]
    nodes: tuple[str, ...]
    """One more than the links."""
    bandwidth_mbps: float
    rule: str | None = None
    """For an explicit LSP, the rule that made it."""
    labels: tuple[int, ...] = ()
    """The label on each link. Only where the routers on the way hold the LSP too."""

    @property
    def holders(self) -> tuple[str, ...]:
        """The routers that need an entry for it."""
        return self.nodes if self.labels else self.nodes[:1]


class Share(NamedTuple):
    lsp: Lsp
    fraction: float
    backup: Lsp | None = None


class PrefixRoute(NamedTuple):
    """Sources whose longest match this is use these LSPs. With none, the shares hold."""

    prefix: str
    lsps: tuple[Lsp, ...]


@dataclass(frozen=True, slots=True)
class Split:
    """How the ingress divides a tunnel's traffic."""

    tunnel: Tunnel
    shares: tuple[Share, ...]
    """Their fractions are above zero and add up to 1."""
    prefixes: tuple[PrefixRoute, ...] = ()
    """The longest first."""
    mbps: float = 0.0
    """The tunnel's planned bandwidth."""

    @property
    def lsps(self) -> dict[str, Lsp]:
        """By name, with the backups and those of the prefixes."""
        found = {lsp.name: lsp for one in self.shares for lsp in (one.lsp, one.backup) if lsp}
        for route in self.prefixes:
            found.update((lsp.name, lsp) for lsp in route.lsps)
        return found

    def using(self, lsps: Mapping[str, Lsp]) -> "Split":
        """With the LSPs of the same names. Backups that are not among them are left out."""
        shares = tuple(
            Share(lsps[lsp.name], fraction, lsps.get(backup.name) if backup else None)
            for lsp, fraction, backup in self.shares
        )
        prefixes = tuple(
            PrefixRoute(prefix, tuple(lsps[lsp.name] for lsp in bound))
            for prefix, bound in self.prefixes
        )
        return Split(self.tunnel, shares, prefixes, self.mbps)


class Queue(NamedTuple):
    traffic_class: str
    priority: int
    """Who borrows idle capacity first. Zero is first."""
    rate_mbps: float
    ceiling_mbps: float
    buffer_bytes: int


@dataclass(frozen=True, eq=False)
class Intent:
    """For one router."""

    network: Network
    node: str
    lsps: Mapping[str, Lsp] = field(default_factory=dict)
    """By name: those that start here, backups too. A `hop_by_hop` router has all that it is on."""
    splits: Mapping[Tunnel, Split] = field(default_factory=dict)
    """Of the tunnels that start here."""
    queues: Mapping[str, tuple[Queue, ...]] = field(default_factory=dict)
    """By the id of each link that leaves here."""
    links_down: frozenset[str] = frozenset()
    """Those that no traffic may stay on. Drained links are not among them."""
    links_held: frozenset[str] = frozenset()
    """Those of them that work again and wait out a hold-down. The IGP has them back."""
