"""Fills in the rates that no source gave, from those that some did."""

from datetime import datetime

import numpy as np

from trunkline.model.arrays import Floats
from trunkline.model.measurements import Measurements
from trunkline.monitoring.estimation import Crossings, estimate_trunks
from trunkline.monitoring.latest import END, START, VALUE
from trunkline.monitoring.routing_history import RoutingHistory

_SAME_ROUTING = 0.05


class Completion:
    """For one configuration. It is not thread-safe."""

    def __init__(self, history: RoutingHistory) -> None:
        self.history = history
        self._routed: tuple[Floats, Crossings, Floats] | None = None

    def forget_routing(self) -> None:
        self._routed = None

    def measurements(
        self, now: datetime, links: Floats, classes: Floats, trunks: Floats, status: Floats
    ) -> Measurements:
        """Each array has the rows VALUE, START and END, and NaN for what is unknown."""
        history, measured = self.history, trunks[VALUE]
        has_total = ~np.isnan(links[VALUE])
        start = np.where(has_total, links[START], np.fmin.reduce(classes[START], initial=np.nan))
        end = np.where(has_total, links[END], np.fmax.reduce(classes[END], initial=np.nan))
        weights = history.weights(start, end)
        # A trunk's rate holds under any routing, so links without counters get the present one.
        weights[-1, np.isnan(start)] = 1
        explained = weights.any(axis=0)
        crossings, carried = self._crossings(weights)

        rates = measured
        if np.isnan(measured).any() and not np.isnan(start).all():
            # The zero of a link that is down says nothing of the demand.
            usable = explained & (status[VALUE] != 0)
            apart = np.abs(history.weights(classes[START], classes[END]) - weights[:, None])
            rates = estimate_trunks(
                history.trunks.bandwidth_mbps,
                crossings,
                np.where(usable, links[VALUE], np.nan),
                np.where(usable & (apart.max(axis=0) < _SAME_ROUTING), classes[VALUE], np.nan),
                measured,
            )

        from_trunks = crossings.loads(measured)  # One trunk's NaN makes its cells NaN.
        informed = has_total | (~np.isnan(classes[VALUE]) & (carried > 0)).any(axis=0)
        informed |= not np.isnan(measured).all()
        class_mbps = np.where(
            np.isnan(classes[VALUE]) & informed & explained, from_trunks, classes[VALUE]
        )
        link_mbps = np.where(has_total, links[VALUE], class_mbps.sum(axis=0))
        if np.isnan(class_mbps[:, has_total]).any():
            class_mbps = _with_the_rest(class_mbps, links[VALUE], crossings.loads(rates))
        derived_since = np.fmax(np.fmin.reduce(trunks[START], initial=np.nan), history.since)
        since = np.where(
            np.isnan(link_mbps), np.nan, np.where(np.isnan(start), derived_since, start)
        )
        estimated = np.isnan(measured) & ~np.isnan(rates)
        return Measurements(now, link_mbps, class_mbps, rates, estimated, since)

    def _crossings(self, weights: Floats) -> tuple[Crossings, Floats]:
        """Also gives the number of trunks in each cell."""
        if self._routed is None or not np.array_equal(weights, self._routed[0]):
            crossings = self.history.crossings(weights)
            self._routed = weights, crossings, crossings.loads(np.ones(crossings.trunk_count))
        return self._routed[1:]


def _with_the_rest(class_mbps: Floats, link_mbps: Floats, estimates: Floats) -> Floats:
    """Shares what is left of each link's total among its unknown classes, as they are estimated."""
    unknown = np.isnan(class_mbps)
    rest = np.maximum(link_mbps - np.nansum(class_mbps, axis=0), 0)
    estimates = np.where(unknown, estimates, 0)
    with np.errstate(invalid="ignore"):
        shares = estimates / estimates.sum(axis=0)
    shares[:, unknown.sum(axis=0) == 1] = 1
    return np.where(unknown, np.where(rest == 0, 0, rest * shares), class_mbps)
