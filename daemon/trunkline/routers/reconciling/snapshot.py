"""What is known of the routers at one moment. It is immutable, so any thread can read it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from trunkline.routers.driver import Abilities, Refusals, Report, Standing, State
from trunkline.routers.intent import Intent, Lsp, Split, Tunnel
from trunkline.routers.wanted import Goal, Queues


class RouterState(StrEnum):
    UNKNOWN = "unknown"
    IN_STEP = "in-step"
    CHANGING = "changing"
    FAILING = "failing"
    UNREACHABLE = "unreachable"
    FILES = "files"


class EventKind(StrEnum):
    TROUBLE = "trouble"
    RECOVERED = "recovered"
    UNSUPPORTED = "unsupported"
    TRANSITION = "transition"


class Event(NamedTuple):
    kind: EventKind
    node: str | None
    text: str


class Transition(NamedTuple):
    worst_utilization: float
    """In whatever order the routers acted."""
    worst_link: str | None
    moves: int
    done: bool


@dataclass(frozen=True, eq=False)
class RouterView:
    abilities: Abilities
    intent: Intent
    """What is wanted, less what the router cannot do."""
    wanted: Mapping[Tunnel, Split] = field(default_factory=dict)
    wanted_queues: Queues = field(default_factory=dict)
    objections: Mapping[Tunnel, str] = field(default_factory=dict)
    report: Report = field(default_factory=Report)
    checked: Intent | None = None
    """What the report was compared with. None until the router has answered."""
    error: str | None = None
    refusals: Refusals = field(default_factory=dict)
    state: RouterState = RouterState.UNKNOWN
    detail: str = ""
    retry_at: float | None = None
    """On the reconciler's clock: when a router that is not at rest is visited again."""

    @property
    def unsupported(self) -> tuple[str, ...]:
        able, splits = self.abilities, self.wanted.values()
        lacks = {
            "backups": not able.backups and any(s.backup for one in splits for s in one.shares),
            "UseLSP prefixes": not able.prefixes and any(one.prefixes for one in splits),
            "queues": not able.queues and any(self.wanted_queues.values()),
        }
        node = self.intent.node
        return tuple(f"The driver of {node} sets no {what}." for what in lacks if lacks[what])

    def has_checked(self, lsp: Lsp) -> bool:
        return self.checked is not None and self.checked.lsps.get(lsp.name) is lsp

    def reports(self, name: str) -> bool:
        """Whether the LSP was there, and in order, when the router last answered."""
        found = self.report.lsps.get(name)
        is_there = found is not None and found.state is State.INSTALLED
        return is_there and name not in self.report.outdated_lsps

    def standing(self, lsp: Lsp) -> Standing:
        node, found = self.intent.node, self.report.lsps.get(lsp.name)
        if self.error:
            return Standing(State.PENDING, f"{node}: {self.error}")
        if self.has_checked(lsp) and self.abilities.writes_only:
            return Standing(State.WRITTEN, "It is in a file, and was sent to no router.")
        if found and self.has_checked(lsp) and self.reports(lsp.name):
            return Standing(State.INSTALLED, found.detail and f"{node}: {found.detail}")
        if found and found.state is State.FAILED:
            return Standing(State.FAILED, f"{node}: {found.detail}")
        if why := self.refusals.get(lsp.name) or self.refusals.get(lsp.tunnel):
            return Standing(State.FAILED, f"{node}: {why}")
        return Standing(State.PENDING, f"{node}: {(found and found.detail) or 'not yet reported'}")


@dataclass(frozen=True, eq=False)
class Snapshot:
    goal: Goal | None = None
    routers: Mapping[str, RouterView] = field(default_factory=dict)
    transition: Transition | None = None
    error: str | None = None
    """A fault that is not a router's, such as a ledger that cannot be written."""

    @property
    def settled(self) -> bool:
        at_rest = RouterState.IN_STEP, RouterState.FILES
        return self.goal is not None and all(one.state in at_rest for one in self.routers.values())

    def split(self, tunnel: Tunnel) -> Mapping[str, float] | None:
        """The fraction on each LSP, as the ingress last reported it."""
        view = self.routers.get(tunnel.ingress)
        return view.report.splits.get(tunnel) if view else None

    def lsps(self, node: str) -> dict[str, tuple[Lsp, Standing]]:
        """By name, the wanted LSPs that start at the node."""
        view, found = self.routers[node], {}
        for tunnel, split in view.wanted.items():
            for name, lsp in split.lsps.items():
                if admitted := view.intent.lsps.get(name):
                    found[name] = admitted, self._standing(admitted)
                else:
                    why = view.objections.get(tunnel) or " ".join(view.unsupported)
                    found[name] = lsp, Standing(State.FAILED, why)
        return found

    def _standing(self, lsp: Lsp) -> Standing:
        standings = (self.routers[node].standing(lsp) for node in lsp.holders)
        return min(
            standings, key=lambda x: (x.state != "failed", x.state != "pending", not x.detail)
        )
