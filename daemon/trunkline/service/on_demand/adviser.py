"""Asks the strategy, and words its grounds. `Optimal` is solved on a thread that holds no lock."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import NamedTuple

from trunkline.control.setup.optimal import MAX_REQUESTS
from trunkline.control.setup.pairs import Decision, Event, Pair, Route, Terms
from trunkline.control.setup.strategies import decide
from trunkline.control.setup.thresholds import bypass_threshold, lightpath_threshold, lsp_threshold
from trunkline.model.setup_costs import Strategy
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import counted

_AT_ONCE_S = 0.01
_REMEMBERED = 8


class Question(NamedTuple):
    terms: Terms
    pair: Pair
    event: Event
    mbps: float
    route: Route


@dataclass(frozen=True)
class Advice:
    decision: Decision
    grounds: str


class Unsolved(Exception):
    """Ask again when `future` is done."""

    def __init__(self, future: Future[Decision]) -> None:
        self.future = future


class Adviser:
    """Use it under the custody's lock."""

    def __init__(self) -> None:
        self._solver = ThreadPoolExecutor(1, "lsp-setup")
        self._asked: dict[Question, Future[Decision]] = {}
        self.fallbacks = 0

    def ask(self, question: Question, *, can_wait: bool) -> Advice:
        """Raises Unsolved, but only if the caller can wait."""
        if question.terms.strategy is not Strategy.OPTIMAL:
            return _advice(question, decide(*question))
        if question not in self._asked:
            self._asked[question] = self._solver.submit(decide, *question)
            if len(self._asked) > _REMEMBERED:
                self._asked.pop(next(iter(self._asked))).cancel()
            wait([self._asked[question]], _AT_ONCE_S)
        if not (future := self._asked[question]).done():
            if can_wait:
                raise Unsolved(future)
            self._asked.pop(question).cancel()
            return self._fall_back(question, "was not solved in time")
        if future.result().fell_back:
            return self._fall_back(question, f"is past its limit of {MAX_REQUESTS} requests a pair")
        return _advice(question, future.result())

    def _fall_back(self, question: Question, why: str) -> Advice:
        self.fallbacks += 1
        simpler = question._replace(terms=replace(question.terms, strategy=Strategy.ONE_STEP))
        advice = _advice(simpler, decide(*simpler))
        return replace(advice, grounds=f"Optimal {why}, so it fell back to {advice.grounds}")


def _advice(question: Question, decision: Decision) -> Advice:
    terms, before, event, mbps, route = question
    if terms.strategy is Strategy.EXACT_FIT:
        return Advice(decision, "No rule sets LspSetup, so direct LSPs fit their requests exactly.")
    pair, hops, rates = before.after(event, mbps), len(route.spans), terms.rates
    facts = [
        f"{format_bandwidth(pair.traffic_mbps)} over {counted(hops, 'hop')}, "
        f"of which {format_bandwidth(pair.routed_mbps)} hop by hop"
    ]
    if route.full:
        facts.append("no path has room")
    if decision.expected:
        facts.append("expected cost {:.6g} as it is and {:.6g} resized".format(*decision.expected))
    elif terms.strategy is not Strategy.OPTIMAL and hops > 1:
        facts += (f"{what} threshold {_level(x)}" for what, x in _thresholds(terms, route).items())
    facts.append(
        f"one arrives every {1 / rates.arrival:,.9g} s and stays {1 / rates.departure:,.9g} s"
    )
    return Advice(decision, f"{terms.strategy.title()}: {'; '.join(facts)}.")


def _thresholds(terms: Terms, route: Route) -> dict[str, float]:
    costs, rates = terms.costs, terms.rates
    found = {"LSP": lsp_threshold(costs, rates, len(route.spans))}
    if route.wavelength_mbps is not None:
        found["lightpath"] = lightpath_threshold(costs, rates, route.fibres, route.wavelength_mbps)
        if route.full and terms.strategy is Strategy.THRESHOLD:
            found["bypass"] = bypass_threshold(costs, rates, route)
    return found


def _level(mbps: float) -> str:
    return "never reached" if mbps == float("inf") else format_bandwidth(max(mbps, 0.0))
