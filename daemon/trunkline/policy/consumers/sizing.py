"""AutoSize and its settings: which trunks are sized, how, and within which bounds."""

from collections.abc import Sequence

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.directives import Directives
from trunkline.model.rates import IDLE_MBPS
from trunkline.model.sizing import Amounts, Sizing, targets_of
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.precedence import Claim
from trunkline.policy.consumers.settings import Claims, trunk_winners
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.rules import Amount, Assignment, Policy, Rule
from trunkline.policy.vocabulary import AUTO_SIZE, SIZING_SETTINGS

DEFAULT_MISMATCH_WEIGHT, DEFAULT_LOOK_AHEAD = 1.0, 5
DEFAULT_RESERVATION_WEIGHT, DEFAULT_MIN_RESIZE = Amount(0.0, True), Amount(0.05, True)


def sizes_trunks(policy: Policy) -> bool:
    return any(map(_has_auto_size, policy.rules))


def _has_auto_size(rule: Rule) -> bool:
    return any(isinstance(one, Assignment) and one.setting == AUTO_SIZE for one in rule.effects)


class SizingRules:
    """Decides between the rules at once, so that the ledger has their outcomes."""

    def __init__(self, claims: Claims, index: TrunkIndex, ledger: Ledger) -> None:
        self._claims, self._index, self._ledger = claims, index, ledger
        self._winners = {
            setting: trunk_winners(claims[setting], index, ledger)
            for setting in (AUTO_SIZE, *SIZING_SETTINGS)
            if setting in claims
        }

    def added_to(self, directives: Directives) -> Directives:
        interval_s = self._values(AUTO_SIZE, 0.0)
        if not interval_s.any():
            return directives
        least, most = self._values("MinSize", 0.0), self._values("MaxSize", np.inf)
        outranks = self._priorities("MinSize") > self._priorities("MaxSize")
        most = np.where(outranks, np.maximum(least, most), most)
        pinned = directives.pinned_mbps()
        least = np.minimum(np.maximum(np.maximum(least, pinned), IDLE_MBPS), most)
        least, most = np.where(interval_s > 0, least, 0.0), np.where(interval_s > 0, most, np.inf)
        return Sizing(
            **vars(directives),
            size_mbps=np.clip(targets_of(self._index.trunks, directives), least, most),
            interval_s=interval_s,
            interval_rule=self._ledger.numbers(self._claims[AUTO_SIZE])[self._winners[AUTO_SIZE]],
            lowest_mbps=least,
            highest_mbps=most,
            reservation_weight=self._amounts("ReservationWeight", DEFAULT_RESERVATION_WEIGHT),
            mismatch_weight=self._values("MismatchWeight", DEFAULT_MISMATCH_WEIGHT),
            look_ahead=self._values("LookAhead", DEFAULT_LOOK_AHEAD).astype(np.int64),
            min_resize=self._amounts("MinResize", DEFAULT_MIN_RESIZE),
        )

    def _of(self, setting: str) -> tuple[Sequence[Claim], Ints]:
        """Without claims, the default is the only entry."""
        winners = self._winners.get(setting, np.zeros(self._index.count, np.int64))
        return self._claims.get(setting, ()), winners

    def _values(self, setting: str, default: float | Amount) -> Floats:
        claims, winners = self._of(setting)
        values = [*(claim.assignment.value for claim in claims), default]
        return np.array(values, np.float64)[winners]

    def _amounts(self, setting: str, default: Amount) -> Amounts:
        value, is_share = self._values(setting, default).T
        return Amounts(value * (1 - is_share), value * is_share)

    def _priorities(self, setting: str) -> Ints:
        claims, winners = self._of(setting)
        return np.array([*(claim.rule.priority for claim in claims), -1], np.int64)[winners]
