"""What each vendor's module is given, and what it supplies."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from trunkline.model.lsp_names import router_safe
from trunkline.routers.export.statements import Layer

Report = Callable[[str], None]
"""Takes a sentence on something that the configuration does not express."""


class Path(NamedTuple):
    name: str
    """From the hops alone, so that a path in use is never edited."""
    hops: tuple[str, ...]
    """Labels or addresses."""


class Policy(NamedTuple):
    """An SR policy."""

    name: str
    color: int
    endpoint: str
    weights: Mapping[Path, int]
    """The largest first."""
    backups: Mapping[Path, int]
    comments: Sequence[str]


class Signalled(NamedTuple):
    """An RSVP-TE LSP."""

    name: str
    endpoint: str
    mbps: float
    path: Path
    backup: Path | None
    is_reserved: bool
    """A booking or a direct LSP: other traffic stays off it, and its backup holds bandwidth."""
    comments: Sequence[str]


class LinkShares(NamedTuple):
    link: str
    far_end: str
    mbps: Mapping[str, float]
    """By class, what is set aside for it."""
    comment: str


@dataclass(frozen=True)
class Dialect:
    title: str
    comment_mark: str
    lines: Callable[[Sequence[Layer]], Iterator[str]]
    policies: Callable[[Sequence[Policy]], list[Layer]]
    max_sid_depth: int
    max_paths: int
    max_backups: int
    """Both of one SR policy."""
    has_weights: bool = True
    signalled: Callable[[Sequence[Signalled]], list[Layer]] | None = None
    rsvp_needs: str = ""
    """The router-wide setting that splits depend on."""
    shares: Callable[[Sequence[LinkShares], Report], list[Layer]] | None = None


def own_name(hint: str, *identity: str) -> str:
    """At most 32 letters, digits and hyphens, which every vendor takes for every kind of name."""
    return f"tl-{router_safe(hint, 16).replace('_', '-')}-{digits_of(*identity)}"


def digits_of(*identity: str) -> str:
    return hashlib.sha256("\t".join(identity).encode(errors="surrogatepass")).hexdigest()[:12]


def paths_of_policies(policies: Iterable[Policy]) -> list[Path]:
    return sorted({path for one in policies for path in (*one.weights, *one.backups)})


def paths_of_lsps(lsps: Iterable[Signalled]) -> list[Path]:
    return sorted({path for one in lsps for path in (one.path, one.backup) if path})
