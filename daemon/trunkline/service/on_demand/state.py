"""The requests, lightpaths and history at one moment. The Register has their share of links."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from functools import cached_property

from trunkline.model.booking import Booking, Purpose, Request
from trunkline.model.calendar import MINUTES_PER_DAY
from trunkline.model.lsp_names import direct_lsp_name
from trunkline.model.profile import BITS, Profile, Window
from trunkline.model.weekdays import EVERY_DAY
from trunkline.service.on_demand.history import History

PATIENCE = timedelta(minutes=10)
"""With the optical layer, and with a refused request for which a lightpath was set up."""


@dataclass(frozen=True)
class Flow:
    """The requests that may share a direct LSP."""

    ingress: str
    egress: str
    traffic_class: str

    def __str__(self) -> str:
        return f"{self.traffic_class} from {self.ingress} to {self.egress}"

    @cached_property
    def lsp(self) -> str:
        return direct_lsp_name(self.traffic_class, self.ingress, self.egress)

    def flat(self, purpose: Purpose, name: str, mbps: float, time_zone: str) -> Request:
        """So much round the clock, as admission takes it."""
        profile = Profile((Window(EVERY_DAY, 0, MINUTES_PER_DAY, round(mbps * BITS)),))
        ends = self.ingress, (self.egress,)
        return Request(name, *ends, profile, self.traffic_class, time_zone, purpose=purpose)


@dataclass(frozen=True)
class Call:
    """An on-demand request. `Request` is what admission decides on."""

    name: str
    flow: Flow
    mbps: float
    duration_s: float | None
    admitted_at: datetime = field(compare=False)

    @cached_property
    def ends_at(self) -> datetime | None:
        return self.admitted_at + timedelta(seconds=self.duration_s) if self.duration_s else None

    @cached_property
    def key(self) -> str:
        """The Register has it while the request goes hop by hop."""
        return Purpose.HOP_BY_HOP.key(self.name)


class CallState(StrEnum):
    CARRIED = "carried"
    UNPROTECTED = "unprotected"
    BROKEN = "broken"


class Phase(StrEnum):
    REQUESTED = "requested"
    UP = "up"
    RELEASING = "releasing"
    RELEASED = "released"
    REFUSED = "refused"


_ACTIONS = {Phase.REQUESTED: "setup", Phase.RELEASING: "teardown"}


@dataclass(frozen=True)
class Lightpath:
    id: int
    flow: Flow
    links: tuple[str, ...]
    wavelength: int
    capacity_mbps: float
    phase: Phase
    since: datetime
    """When it entered the phase, or when the optical layer was last reminded."""
    is_awaited: bool = False
    """It is for a request that was refused, so it may stand idle for a while."""
    was_up: bool = False
    failed_at: datetime | None = None
    """When it was refused, or given up for lack of an answer."""

    @property
    def action(self) -> str | None:
        """What the optical layer is asked to do."""
        return _ACTIONS.get(self.phase)

    @property
    def holds_wavelength(self) -> bool:
        return self.phase not in (Phase.RELEASED, Phase.REFUSED)

    @property
    def deadline(self) -> datetime | None:
        is_waiting = self.action or (self.phase is Phase.UP and self.is_awaited)
        return self.since + PATIENCE if is_waiting else None

    def published(self) -> dict[str, object]:
        return {
            "id": self.id,
            "state": self.phase.value,
            "action": self.action,
            "from": self.flow.ingress,
            "to": self.flow.egress,
            "class": self.flow.traffic_class,
            "links": list(self.links),
            "wavelength": self.wavelength,
            "capacity_mbps": self.capacity_mbps,
        }


@dataclass(frozen=True)
class LitLsp:
    """A direct LSP on its flow's lightpaths. It takes nothing from the links."""

    flow: Flow
    mbps: float


@dataclass(frozen=True, eq=False)
class OnDemand:
    """Immutable, so that any thread can read it without waiting. All are oldest first."""

    calls: Mapping[str, Call]
    lightpaths: Mapping[str, Lightpath]
    """By id."""
    lit: Mapping[str, LitLsp]
    histories: Mapping[str, History]
    """These two are by `Flow.lsp`."""

    @cached_property
    def by_end(self) -> list[tuple[datetime, str]]:
        return sorted((end, name) for name, one in self.calls.items() if (end := one.ends_at))

    @cached_property
    def deadline(self) -> datetime | None:
        return min(filter(None, (one.deadline for one in self.lightpaths.values())), default=None)

    def call_counts(self, held: Mapping[str, Booking]) -> dict[str, int]:
        counts = Counter(state_of_call(held_for(one, held)) for one in self.calls.values())
        return {state.value: counts[state] for state in CallState}

    def lightpath_counts(self) -> dict[str, int]:
        """Of those that have not ended."""
        counts = Counter(one.phase for one in self.lightpaths.values())
        return {x.value: counts[x] for x in (Phase.REQUESTED, Phase.UP, Phase.RELEASING)}

    def carrying(self, flow: Flow) -> tuple[int, ...]:
        """The ids of the lightpaths under the flow's direct LSP."""
        found = self.lightpaths.values() if flow.lsp in self.lit else ()
        return tuple(one.id for one in found if one.flow == flow and one.phase is Phase.UP)


def held_for(call: Call, held: Mapping[str, Booking]) -> Booking | None:
    """Its own reservation or that of its direct LSP. None if it is on lightpaths."""
    return held.get(call.key) or held.get(Purpose.DIRECT.key(call.flow.lsp))


def state_of_call(held: Booking | None) -> CallState:
    if held is None or not held.reason:
        return CallState.CARRIED
    return CallState.UNPROTECTED if held.links else CallState.BROKEN
