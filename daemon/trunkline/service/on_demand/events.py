"""Carries out the strategy's decision when a request arrives or leaves."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from trunkline.control.setup.pairs import Decision, Event, Route, Terms
from trunkline.model.booking import Booking, Refusal
from trunkline.model.setup_costs import Strategy
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import first_few
from trunkline.policy.consumers.lsp_setup import LspSetup
from trunkline.service.bookings import news
from trunkline.service.on_demand import optics
from trunkline.service.on_demand.adviser import Advice, Adviser, Question
from trunkline.service.on_demand.draft import Draft
from trunkline.service.on_demand.history import History
from trunkline.service.on_demand.state import Call, Flow, Phase

MAX_REQUESTS = 5_000
MAX_HISTORIES = 2 * MAX_REQUESTS

_NO_ADVICE = Advice(Decision(), "")


@dataclass(frozen=True)
class Events:
    """`arrive` and `leave` raise Unsolved, and only before they have changed anything."""

    draft: Draft
    setup: LspSetup
    adviser: Adviser
    can_wait: bool
    is_paused: bool

    def arrive(self, call: Call, alone: Booking | Refusal) -> Refusal | None:
        """`alone` is what admission says to the request by itself."""
        draft, flow = self.draft, call.flow
        history = draft.histories.get(flow.lsp, History()).arrived(call.admitted_at, call.mbps)
        pair = draft.pair(flow)
        advice = self._ask(call, history, Event.ARRIVAL, is_blocked=self._is_blocked(alone))
        traffic, size = pair.after(Event.ARRIVAL, call.mbps).traffic_mbps, advice.decision.lsp_mbps
        lacks_room = isinstance(alone, Refusal) and not pair.fits(call.mbps)
        if lacks_room and draft.lightpaths_hold(flow, traffic):
            size = traffic
        draft.calls[call.name] = call
        if isinstance(alone, Booking) and not pair.fits(call.mbps):
            draft.book.commit(alone)
        obstacle = draft.gather(flow, size, advice.grounds) if size else None
        if isinstance(alone, Refusal) and lacks_room and (obstacle or not size):
            del draft.calls[call.name]
            return self._refuse(flow, alone, traffic, advice)
        own = draft.book.bookings.get(call.key)
        how = f"hop by hop {news.route(own)}" if own else f"on LSP {flow.lsp}"
        text = f"Admitted request {call.name}: {format_bandwidth(call.mbps)} of {flow}, {how}."
        grounds = advice.grounds if own and not size and self.setup.strategy else ""
        draft.decisions.insert(0, draft.decision(f"{text} {grounds}".rstrip()))
        self._finish(flow, history, advice, obstacle)
        return None

    def leave(self, call: Call, text: str, *, may_grow: bool) -> None:
        draft, flow = self.draft, call.flow
        held_s = (min(draft.now, call.ends_at or draft.now) - call.admitted_at).total_seconds()
        history = draft.histories[flow.lsp].left(held_s)
        event = Event.LEFT_PATH if call.key in draft.book.bookings else Event.LEFT_LSP
        pair, advice = draft.pair(flow).after(event, call.mbps), _NO_ADVICE
        if not self.is_paused and (may_grow or not pair.routed_mbps):
            advice = self._ask(call, history, event, is_blocked=False)
        del draft.calls[call.name]
        draft.book.cancel(call.key)
        draft.say(text)
        size = advice.decision.lsp_mbps
        self._finish(
            flow, history, advice, draft.gather(flow, size, advice.grounds) if size else None
        )

    def settle(self, flows: Iterable[Flow]) -> None:
        """What follows from the state of the flows' LSPs and lightpaths, whatever the strategy."""
        draft = self.draft
        for flow in flows:
            pair, direct = draft.pair(flow), draft.direct(flow)
            if pair.lsp_mbps and not pair.traffic_mbps:
                draft.tear_down(flow, "its last request has left")
            elif direct and not direct.links:
                draft.tear_down(flow, "no path has room for all of it")
            elif pair.lit and not draft.lightpaths_hold(flow, pair.lsp_mbps):
                draft.leave_lightpaths(flow)
            if not self.is_paused:
                optics.fit(draft, flow, may_ask=self.setup.strategy is not None)
                self._rescue(flow)

    def _rescue(self, flow: Flow) -> None:
        """A broken request asks for lightpaths, as a new one without room does."""
        draft, book = self.draft, self.draft.book
        if not (self.setup.strategy and book.given.network.optical):
            return
        held = (book.bookings.get(call.key) for call in draft.calls_of(flow))
        broken = next((one.request for one in held if one and not one.links), None)
        if (
            not broken
            or not {broken.ingress, *broken.egresses} <= book.given.network.node_index.keys()
        ):
            return
        if self._is_blocked(book.decide(broken)):
            grounds = f"No path has room for request {broken.name}."
            optics.ask_for(draft, flow, draft.pair(flow).traffic_mbps, grounds)

    def _is_blocked(self, answer: Booking | Refusal) -> bool:
        """A class at its maximum is no shortage, so it calls for no lightpath."""
        account = self.draft.book.account
        return isinstance(answer, Refusal) and not account.caps(answer.rule, answer.request)

    def _ask(self, call: Call, history: History, event: Event, *, is_blocked: bool) -> Advice:
        book, setup = self.draft.book, self.setup
        request = self.draft.request(call.flow, call.mbps, call)
        if not (links := book.shortest(request)):
            return _NO_ADVICE
        optical = book.given.network.optical if setup.strategy else None
        route = Route(
            (1,) * len(links),
            optical.capacity_mbps if optical else None,
            book.short_of(request, links) if is_blocked else (),
        )
        strategy, rates = setup.strategy or Strategy.EXACT_FIT, history.rates(setup.discount)
        terms = Terms(strategy, setup.costs, rates, history.request_mbps)
        question = Question(terms, self.draft.pair(call.flow), event, call.mbps, route)
        return self.adviser.ask(question, can_wait=self.can_wait)

    def _wants_lightpath(self, advice: Advice) -> bool:
        # A lightpath serves one flow, so its own takes the place of one beside each full link.
        return bool(self.setup.strategy and (advice.decision.lightpath or advice.decision.widen))

    def _refuse(self, flow: Flow, refusal: Refusal, mbps: float, advice: Advice) -> Refusal:
        if not self._wants_lightpath(advice):
            return refusal
        if why := optics.ask_for(self.draft, flow, mbps, advice.grounds, is_awaited=True):
            return replace(refusal, reason=f"{refusal.reason}; no lightpath is requested, as {why}")
        ids = [str(one.id) for one in self.draft.lightpaths_of(flow, Phase.REQUESTED)]
        awaited = f"lightpath{'s' * (len(ids) > 1)} {first_few(ids, 5)}"
        hope = f"ask again when the optical layer has confirmed {awaited}"
        return replace(refusal, reason=f"{refusal.reason}; {hope}")

    def _finish(self, flow: Flow, history: History, advice: Advice, obstacle: str | None) -> None:
        draft = self.draft
        if obstacle:
            wanted = f"LSP {flow.lsp} cannot have {format_bandwidth(advice.decision.lsp_mbps or 0)}"
            draft.say(f"{wanted}, so its traffic stays where it is: {obstacle}. {advice.grounds}")
        if self._wants_lightpath(advice) and (
            why := optics.ask_for(draft, flow, draft.pair(flow).traffic_mbps, advice.grounds)
        ):
            draft.say(f"No lightpath is requested for {flow}, as {why}. {advice.grounds}")
        draft.histories[flow.lsp] = history
        if len(draft.histories) > MAX_HISTORIES:
            busy = {one.flow.lsp for one in draft.calls.values()}
            del draft.histories[next(name for name in draft.histories if name not in busy)]
        self.settle([flow])
