"""The interface to one router: read what it has, apply a difference, and say what it can do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol, runtime_checkable

from trunkline.routers.intent import Intent, Lsp, Split, Tunnel


class DeviceError(Exception):
    """The router is away, hangs, or refuses a change as a whole. The text is for people."""


@dataclass(frozen=True)
class Abilities:
    """Known from the configuration alone, so that a plan can be made before any router answers."""

    hop_by_hop: bool = False
    """An LSP needs an entry on each of its routers, and not only at its ingress."""
    prepares: bool = True
    """An LSP can be set up before it has traffic. Otherwise a split brings its own paths, and the
    router makes before it breaks."""
    max_paths: int | None = None
    """Over which a tunnel can be split, not counting explicit LSPs."""
    backups: bool = False
    prefixes: bool = False
    queues: bool = False
    writes_only: bool = False
    """There is no router: `apply` records the whole intent, and `read` reports nothing."""


class State(StrEnum):
    PENDING = "pending"
    INSTALLED = "installed"
    FAILED = "failed"
    WRITTEN = "written"
    """To a file. Nothing is known of the router."""


class Standing(NamedTuple):
    state: State
    detail: str = ""


@dataclass(frozen=True)
class Report:
    """What the router has of ours. What others made is left out, and is never touched.

    The driver compares, since only it knows how the router rounds and encodes.
    """

    lsps: Mapping[str, Standing] = field(default_factory=dict)
    """By name. One that is neither wanted nor known has any name by which `apply` can remove it."""
    splits: Mapping[Tunnel, Mapping[str, float]] = field(default_factory=dict)
    """The fraction on each LSP, by name. LSPs that only stand by, or serve a prefix, have zero."""
    outdated_lsps: frozenset[str] = frozenset()
    outdated_splits: frozenset[Tunnel] = frozenset()
    outdated_queues: frozenset[str] = frozenset()
    """What the router lacks of the intent, or holds differently. Queues are by link id."""


@dataclass(frozen=True)
class Change:
    """Applied in the order of its fields. Applying it twice does no harm.

    A split may differ from the intent's, as a step on the way to it.
    """

    lsps: tuple[Lsp, ...] = ()
    splits: tuple[Split, ...] = ()
    queues: tuple[str, ...] = ()
    """The links that get the intent's queues, or lose ours if it has none for them."""
    removed_splits: tuple[Tunnel, ...] = ()
    removed_lsps: tuple[str, ...] = ()


Refusals = Mapping[str | Tunnel, str]
"""Why, by an LSP's name, a tunnel or a link's id. What was there stays as it was."""


@dataclass(frozen=True)
class Counters:
    """Bytes sent, since any start. A counter that falls has started again."""

    lsps: Mapping[str, int] = field(default_factory=dict)
    tunnels: Mapping[Tunnel, int] = field(default_factory=dict)
    """Both at the ingress."""
    links: Mapping[str, int] = field(default_factory=dict)
    classes: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """By link id and class."""
    links_up: Mapping[str, bool] = field(default_factory=dict)


class Driver(Protocol):
    """One thread at a time calls `read` and `apply`; another may call `counters` meanwhile.

    Those three end within the driver's own time limit, or raise DeviceError.
    """

    @property
    def abilities(self) -> Abilities: ...

    def objection(self, intent: Intent, split: Split) -> str | None:
        """Why the router cannot carry out the split exactly. It asks the router nothing."""

    def read(self, intent: Intent, known: Mapping[str, Lsp]) -> Report:
        """`known` has the LSPs that were asked for earlier, and may still be there."""

    def apply(self, intent: Intent, change: Change) -> Refusals: ...

    def counters(self, intent: Intent) -> Counters | None:
        """None if the driver reads none."""

    def close(self) -> None:
        """Leaves the router as it is."""


@runtime_checkable
class Watched(Protocol):
    """A driver that hears from its router. Others are only read now and then."""

    def watch(self, news: Callable[[], None]) -> None:
        """Call the latest `news`, from any thread, when `read` may have something new to say."""
