"""The admission consumer. A booking gets the directives of a trunk with its class and ends."""

from collections.abc import Iterable

import numpy as np

from trunkline.model.admission_rules import Bound, Ends, Metric, Shares, Terms, Weight
from trunkline.model.booking import Disjoint
from trunkline.model.calendar import DEFAULT_PERIOD
from trunkline.model.classes import DEFAULT_CLASS, in_service_order
from trunkline.model.demands import Trunks
from trunkline.model.directives import Directives, Ruled
from trunkline.model.network import Network
from trunkline.policy.compiler import for_network
from trunkline.policy.consumers.dimensioning import classes_with_shares, compile_directives
from trunkline.policy.consumers.precedence import claims_by_setting, strength
from trunkline.policy.consumers.scheduler import compile_timetable, period_names
from trunkline.policy.rules import Policy
from trunkline.policy.vocabulary import Consumer

_NO_TERMS = Terms()


def weight_of(policy: Policy) -> Weight:
    own = (rule for rule in policy.rules if rule.consumer is Consumer.ADMISSION)
    claims = claims_by_setting(sorted(own, key=strength)).get("Admission")
    return Weight(str(claims[0].assignment.value).lower()) if claims else Weight.RESIDUAL


class AdmissionRules:
    """Takes a policy as it was loaded. Raises PolicyError for a conflict on this network."""

    def __init__(self, policy: Policy, network: Network) -> None:
        self._policy = policy = for_network(policy, network)
        self._network = network
        self._periods = [*period_names(policy), DEFAULT_PERIOD]
        self._steers = any(rule.consumer is Consumer.DIMENSIONING for rule in policy.rules)
        self._terms: dict[tuple[Ends, str], Terms] = {}
        self.calendar = compile_timetable(policy, network, self._periods).calendar
        self.classes = frozenset(classes_with_shares(policy))
        self.weight = weight_of(policy)
        self._shares: dict[tuple[tuple[str, ...], str], Shares] = {}
        for period in self._periods:
            # So that an ambiguous link is reported now, and not at some booking.
            self.shares((DEFAULT_CLASS,), period)

    def prepare(self, trunks: Iterable[Ends]) -> None:
        if not self._steers:
            return
        new = [one for one in dict.fromkeys(trunks) if (one, DEFAULT_PERIOD) not in self._terms]
        classes = in_service_order(one.traffic_class for one in new)
        for period in self._periods if new else ():
            terms = _terms_of(self._directives(new, classes, period))
            self._terms.update(((one, period), x) for one, x in zip(new, terms, strict=True))

    def terms(self, trunk: Ends, period: str) -> Terms:
        if not self._steers:
            return _NO_TERMS
        if (trunk, period) not in self._terms:
            self.prepare([trunk])
        return self._terms[trunk, period]

    def shares(self, classes: tuple[str, ...], period: str) -> Shares:
        if (classes, period) not in self._shares:
            found = self._directives([], classes, period)
            rules = tuple(outcome.name for outcome in found.outcomes)
            self._shares[classes, period] = Shares(found.class_min, found.class_max, rules)
        return self._shares[classes, period]

    def _directives(self, ends: list[Ends], classes: tuple[str, ...], period: str) -> Directives:
        rows = [(one.source, one.target, classes.index(one.traffic_class)) for one in ends]
        source, target, traffic_class = np.array(rows, np.int64).reshape(-1, 3).T
        trunks = Trunks.unconstrained(classes, source, target, traffic_class, np.zeros(len(ends)))
        return compile_directives(self._policy, self._network, trunks, period)


def _terms_of(directives: Directives) -> Iterable[Terms]:
    protection: dict[int, dict[Disjoint, str]] = {}
    for rule, risk, trunks in directives.protections:
        for trunk in trunks.tolist():
            protection.setdefault(trunk, {}).setdefault(Disjoint[risk.name], rule)
    limits: dict[Metric, Ruled] = {
        "hop count": directives.max_hops,
        "delay": directives.max_delay_ms,
        "loss": directives.max_loss,
    }
    for trunk, choice in enumerate(directives.avoids.choice.tolist()):
        bounds = tuple(
            Bound(metric, float(limit.value[trunk]), directives.outcomes[limit.rule[trunk]].name)
            for metric, limit in limits.items()
            if limit.value[trunk] < np.inf
        )
        yield Terms(
            directives.avoids.options[choice], bounds, tuple(protection.get(trunk, {}).items())
        )
