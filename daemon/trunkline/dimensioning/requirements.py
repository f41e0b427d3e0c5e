"""Each trunk's limits on hops, delay and loss, and who asked for them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trunkline.dimensioning.packing import LENIENCE, additive_loss
from trunkline.model.arrays import Floats, Ints
from trunkline.model.demands import Trunks
from trunkline.model.directives import NO_RULE, Directives, HopEstimate, Ruled
from trunkline.model.lsp_tables import path_sums
from trunkline.model.network import Network
from trunkline.model.plan import Lsps
from trunkline.model.units import format_delay, format_percent
from trunkline.model.wording import counted


class Metric(NamedTuple):
    """Something that adds up along a path, and its limit for each trunk in the same terms."""

    name: str
    per_link: Floats
    limit: Floats
    rule: Ints
    show: Callable[[float], str]


def _show_loss(additive: float) -> str:
    return format_percent(-float(np.expm1(-additive)))


def _tighter(own: Floats, policy: Ruled) -> Ruled:
    if not np.isfinite(policy.value).any():
        return Ruled.by_no_rule(own)
    return Ruled(np.minimum(own, policy.value), np.where(policy.value <= own, policy.rule, NO_RULE))


@dataclass(frozen=True, eq=False)
class Requirements:
    trunks: Trunks
    """With the limits that routing keeps to, in which a hop estimate replaces delay and loss."""
    metrics: tuple[Metric, Metric, Metric]
    """Hops, delay and loss, with the limits as they were asked for."""
    directives: Directives
    _estimated: tuple[Floats, Floats]
    """The hop counts that stand for the delay and the loss."""

    @staticmethod
    def of(network: Network, trunks: Trunks, directives: Directives) -> "Requirements":
        hops = _tighter(trunks.max_hops, directives.max_hops)
        delay = _tighter(trunks.max_delay_ms, directives.max_delay_ms)
        loss = _tighter(trunks.max_loss, directives.max_loss)
        lost = additive_loss(loss.value) if np.isfinite(loss.value).any() else loss.value
        metrics = (
            Metric("hop count", np.ones(len(network.links)), *hops, "{:g}".format),
            Metric("delay", network.delays, *delay, format_delay),
            Metric("loss", additive_loss(network.losses), lost, loss.rule, _show_loss),
        )
        routed = replace(trunks, max_hops=hops.value, max_delay_ms=delay.value, max_loss=loss.value)
        options, choice = directives.hop_estimate
        if not any(options):
            none = np.broadcast_to(np.inf, len(trunks))
            return Requirements(routed, metrics, directives, (none, none))
        by_delay, by_loss = (_hop_counts(network, one, options, choice) for one in metrics[1:])
        exact = np.array([option is None for option in options])[choice]
        routed = replace(
            routed,
            max_hops=np.minimum.reduce([hops.value, by_delay, by_loss]),
            max_delay_ms=np.where(exact, delay.value, np.inf),
            max_loss=np.where(exact, loss.value, np.inf),
        )
        return Requirements(routed, metrics, directives, (by_delay, by_loss))

    def routing_limits(self, trunk: int) -> Iterator[tuple[Metric, float, str]]:
        """Each limit that routing keeps to, and words such as `rule voice allows 40 ms`."""
        hops, estimates = self.metrics[0], self.directives.hop_estimate
        estimate = estimates.options[estimates.choice[trunk]]
        for metric, counts in zip(self.metrics, (None, *self._estimated), strict=True):
            if metric.limit[trunk] == np.inf:
                continue
            allows = self.allows(metric, trunk)
            if estimate is None or counts is None:
                yield metric, float(metric.limit[trunk]), allows
            elif counts[trunk] < np.inf:
                turned = (
                    f"which rule {estimate.rule} turns into {counted(int(counts[trunk]), 'hop')}"
                )
                yield hops, float(counts[trunk]), f"{allows}, {turned}"

    def allows(self, metric: Metric, trunk: int) -> str:
        rule = int(metric.rule[trunk])
        who = "the demand" if rule == NO_RULE else f"rule {self.directives.outcomes[rule].name}"
        return f"{who} allows {metric.show(float(metric.limit[trunk]))}"

    def breach(self, trunk: int, path: list[int]) -> str | None:
        """How a path exceeds a limit as it was asked for, if it does."""
        for metric in self.metrics:
            value, limit = float(metric.per_link[path].sum()), float(metric.limit[trunk])
            if value > limit * LENIENCE:
                shown = above(metric, value, limit)
                return f"the path's {metric.name} is {shown}; {self.allows(metric, trunk)}"
        return None

    def misses(self, lsps: Lsps) -> dict[int, str]:
        """The LSPs that keep to an estimated hop count and still exceed their delay or loss."""
        if not any(self.directives.hop_estimate.options):
            return {}
        over = np.zeros(len(lsps), bool)
        for metric in self.metrics[1:]:
            over |= path_sums(lsps, metric.per_link) > metric.limit[lsps.trunk] * LENIENCE
        return {
            lsp: breach
            for lsp in np.flatnonzero(over).tolist()
            if (breach := self.breach(int(lsps.trunk[lsp]), lsps.path(lsp).tolist()))
        }


def above(metric: Metric, value: float, limit: float) -> str:
    """A value beyond a limit, which rounding must not make look equal to it."""
    shown = metric.show(value)
    return f"just over {shown}" if shown == metric.show(limit) else shown


def _hop_counts(
    network: Network, metric: Metric, options: tuple[HopEstimate | None, ...], choice: Ints
) -> Floats:
    values = metric.per_link[(network.capacities > 0) & (network.sources != network.targets)]

    def typical(estimate: HopEstimate | None) -> float:
        if estimate is None or not len(values):
            return 0.0
        if estimate.percentile is None:
            return float(values.mean())
        return float(np.percentile(values, estimate.percentile))

    per_hop = np.array(list(map(typical, options)))[choice]
    counts = np.full(len(choice), np.inf)
    np.divide(metric.limit * LENIENCE, per_hop, out=counts, where=per_hop > 0)
    np.floor(counts, out=counts)
    return counts
