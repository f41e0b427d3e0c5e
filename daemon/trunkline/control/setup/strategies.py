"""The six strategies: from a pair's state, an event and the facts of its route to a decision."""

from dataclasses import replace

from trunkline.control.setup import optimal
from trunkline.control.setup.pairs import Decision, Event, Pair, Route, Terms
from trunkline.control.setup.thresholds import (
    bypass_threshold,
    exceeds,
    lightpath_threshold,
    lsp_threshold,
)
from trunkline.model.setup_costs import Strategy

CUSHION = 1.5
"""The paper's Delta, for which it gives no value."""


def decide(terms: Terms, pair: Pair, event: Event, mbps: float, route: Route) -> Decision:
    """What to do when a request of `mbps` arrives or leaves. `pair` is the state before that.

    With an empty decision, the next state is `pair.after(event, mbps)`.
    """
    after = pair.after(event, mbps)
    overflows = event is Event.ARRIVAL and not pair.fits(mbps)
    blocked = overflows and bool(route.full) and route.wavelength_mbps is not None
    if route.fibres == 1 or terms.strategy is Strategy.MESH:
        return Decision(widen=blocked)
    if not after.traffic_mbps:
        return Decision(0.0 if pair.lsp_mbps else None)
    if terms.strategy is Strategy.EXACT_FIT:
        return Decision(after.traffic_mbps, pair.lit, blocked)
    if terms.strategy is Strategy.CUSHION:
        return (
            Decision(CUSHION * after.traffic_mbps, pair.lit, blocked) if overflows else Decision()
        )
    if terms.strategy is Strategy.THRESHOLD:
        return _figure_3(terms, after, route, blocked) if overflows else Decision()
    if blocked:
        # The paper's two local policies assume room. A lightpath is better than a rejection.
        return Decision(after.traffic_mbps, lightpath=True)
    if not after.routed_mbps or not (overflows or event is Event.LEFT_LSP):
        return Decision()
    if terms.strategy is Strategy.ONE_STEP:
        return _one_step(terms, after, route)
    try:
        return _optimal(terms, after, route)
    except optimal.TooManyStatesError:
        return replace(_one_step(terms, after, route), fell_back=True)


def _optimal(terms: Terms, pair: Pair, route: Route) -> Decision:
    """(13) and (16)"""
    expected = optimal.lsp_outlook(terms, pair, len(route.spans))
    if not exceeds(*expected):
        return Decision(expected=expected)
    lightpath = pair.lit or (_grows(pair) and optimal.lightpath_pays(terms, pair, route))
    return Decision(pair.traffic_mbps, lightpath, expected=expected)


def _one_step(terms: Terms, pair: Pair, route: Route) -> Decision:
    """(17) and (18)"""
    if not exceeds(pair.routed_mbps, lsp_threshold(terms.costs, terms.rates, len(route.spans))):
        return Decision()
    lightpath = pair.lit or (_grows(pair) and _fills_lightpath(terms, pair, route))
    return Decision(pair.traffic_mbps, lightpath)


def _figure_3(terms: Terms, pair: Pair, route: Route, blocked: bool) -> Decision:
    traffic = pair.traffic_mbps
    if blocked and (
        pair.lit or exceeds(traffic, bypass_threshold(terms.costs, terms.rates, route))
    ):
        return Decision(traffic, lightpath=True)
    if not exceeds(traffic, lsp_threshold(terms.costs, terms.rates, len(route.spans))):
        return Decision(widen=blocked)
    lightpath = pair.lit or (pair.lsp_mbps > 0 and _fills_lightpath(terms, pair, route))
    return Decision(traffic, lightpath, widen=blocked and not lightpath)


def _grows(pair: Pair) -> bool:
    """Only a new or larger LSP is an arrival at the optical layer."""
    return pair.traffic_mbps > pair.lsp_mbps


def _fills_lightpath(terms: Terms, pair: Pair, route: Route) -> bool:
    return route.wavelength_mbps is not None and exceeds(
        pair.traffic_mbps,
        lightpath_threshold(terms.costs, terms.rates, route.fibres, route.wavelength_mbps),
    )
