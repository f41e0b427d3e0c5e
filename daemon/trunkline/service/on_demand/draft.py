"""The next state while it is worked out, and the moves of a flow's traffic between LSPs."""

from dataclasses import replace
from datetime import datetime

from trunkline.admission.book import Book
from trunkline.control.setup.pairs import Pair, lightpaths_for
from trunkline.model.booking import Booking, Purpose, Refusal, Request
from trunkline.model.units import format_bandwidth
from trunkline.service.bookings import news
from trunkline.service.on_demand.state import Call, Flow, Lightpath, LitLsp, OnDemand, Phase
from trunkline.service.store.decisions import Decision, Kind


class Draft:
    """It changes the book as it goes, so every move is checked against the one account."""

    def __init__(self, state: OnDemand, book: Book, now: datetime, cause: Decision) -> None:
        self.book, self.now, self._cause = book, now, cause
        self.calls, self.lightpaths = dict(state.calls), dict(state.lightpaths)
        self.lit, self.histories = dict(state.lit), dict(state.histories)
        self.decisions: list[Decision] = []

    @property
    def state(self) -> OnDemand:
        return OnDemand(self.calls, self.lightpaths, self.lit, self.histories)

    def decision(self, text: str, lightpath: Lightpath | None = None) -> Decision:
        if lightpath is None:
            return replace(self._cause, text=text)
        return replace(self._cause, kind=Kind.LIGHTPATH, text=text, lightpath=lightpath.published())

    def say(self, text: str, lightpath: Lightpath | None = None) -> None:
        self.decisions.append(self.decision(text.rstrip(), lightpath))

    def calls_of(self, flow: Flow) -> list[Call]:
        return [one for one in self.calls.values() if one.flow.lsp == flow.lsp]

    def lightpaths_of(self, flow: Flow, phase: Phase) -> list[Lightpath]:
        return [one for one in self.lightpaths.values() if one.phase is phase and one.flow == flow]

    def direct(self, flow: Flow) -> Booking | None:
        """Its direct LSP, if that is on links."""
        return self.book.bookings.get(Purpose.DIRECT.key(flow.lsp))

    def lacks_a_path(self, call: Call) -> bool:
        held = self.book.bookings.get(call.key), self.direct(call.flow)
        return any(one and not one.links for one in held)

    def pair(self, flow: Flow) -> Pair:
        lit, direct, calls = self.lit.get(flow.lsp), self.direct(flow), self.calls_of(flow)
        size = lit.mbps if lit else direct.request.profile.peak_mbps if direct else 0.0
        on_lsp = sum(one.mbps for one in calls if one.key not in self.book.bookings)
        routed = sum(one.mbps for one in calls if one.key in self.book.bookings)
        return Pair(size, round(on_lsp, 6), round(routed, 6), lit is not None)

    def request(self, flow: Flow, mbps: float, call: Call | None = None) -> Request:
        """For the call by itself, or else for the direct LSP."""
        whose = (Purpose.HOP_BY_HOP, call.name) if call else (Purpose.DIRECT, flow.lsp)
        return flow.flat(*whose, mbps, self.book.given.rules.calendar.time_zone)

    def lightpaths_hold(self, flow: Flow, mbps: float) -> bool:
        up = self.lightpaths_of(flow, Phase.UP)
        return bool(up) and lightpaths_for(mbps, up[0].capacity_mbps) <= len(up)

    def gather(self, flow: Flow, mbps: float, grounds: str) -> str | None:
        """Moves all the flow's requests onto a direct LSP of this size, or returns why not."""
        before, old = self.pair(flow).lsp_mbps, self.direct(flow)
        if flow.lsp in self.lit and not self.lightpaths_hold(flow, mbps):
            return "its lightpaths are full"
        apart = [held for one in self.calls_of(flow) if (held := self.book.cancel(one.key))]
        if self.lightpaths_hold(flow, mbps):
            self.book.cancel(Purpose.DIRECT.key(flow.lsp))
            self.lit[flow.lsp], where = LitLsp(flow, mbps), "on its lightpaths"
        elif isinstance(found := self.book.admit(self.request(flow, mbps)), Refusal):
            for held in apart:
                self.book.commit(held)
            return found.reason
        else:
            where = news.route(found)
        size = format_bandwidth(mbps)
        if not before:
            self.say(f"Set up LSP {flow.lsp} with {size} {where}. {grounds}")
        elif old and flow.lsp in self.lit:
            self.say(f"Moved LSP {flow.lsp} onto its lightpaths, with {size}. {grounds}")
        else:
            sizes = f"from {format_bandwidth(before)} to {size}"
            self.say(f"Resized LSP {flow.lsp} {sizes} {where}. {grounds}")
        return None

    def tear_down(self, flow: Flow, why: str) -> None:
        """Its requests go hop by hop. One that finds no room is broken until there is some."""
        self.lit.pop(flow.lsp, None)
        self.book.cancel(Purpose.DIRECT.key(flow.lsp))
        self.say(f"Tore down LSP {flow.lsp}: {why}.")
        for call in self.calls_of(flow):
            if call.key in self.book.bookings:
                continue
            found = self.book.admit(self.request(flow, call.mbps, call))
            if isinstance(found, Refusal):
                self.book.commit(Booking(found.request, (), reason=found.reason))
                self.say(f"Request {call.name} is broken: {found.reason}.")
            else:
                self.say(f"Request {call.name} now goes hop by hop {news.route(found)}.")

    def leave_lightpaths(self, flow: Flow) -> None:
        """For an LSP that is larger than the lightpaths that are left."""
        pair = self.pair(flow)
        if pair.direct_mbps and self.lightpaths_hold(flow, pair.direct_mbps):
            self.lit[flow.lsp] = LitLsp(flow, pair.direct_mbps)
            size = format_bandwidth(pair.direct_mbps)
            self.say(f"Resized LSP {flow.lsp} to {size}, to fit the lightpaths that are left.")
            return
        found = self.book.admit(self.request(flow, pair.direct_mbps)) if pair.direct_mbps else None
        if isinstance(found, Booking):
            del self.lit[flow.lsp]
            self.say(f"LSP {flow.lsp} has lost a lightpath, and now goes {news.route(found)}.")
        else:
            self.tear_down(flow, "it has lost a lightpath")
