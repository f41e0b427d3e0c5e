"""Asks for dimensioning, at a limited rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.control.actions import Action, Kind
from trunkline.control.conditions import Readings, Verdict, known
from trunkline.control.marks import elapsed

SHORTEST_WAIT_S = 1800.0
LONGEST_WAIT_S = 8 * 3600.0


class Plea(NamedTuple):
    """A controller cannot cope."""

    rule: str
    why: str


@dataclass
class Escalation:
    asked_at: float = -np.inf
    wait_s: float = SHORTEST_WAIT_S
    """Before the next plea is heard. It doubles for as long as new plans do not help."""

    def act(
        self, readings: Readings, verdicts: Sequence[Verdict], pleas: Sequence[Plea]
    ) -> list[Action]:
        now, hold_down = readings.now, readings.installed.reactions.hold_down_s
        self.asked_at = min(self.asked_at, now)
        if elapsed(self.asked_at, now, max(SHORTEST_WAIT_S, hold_down)) < 0:
            return []
        order = next((x for x in verdicts if x.reaction.redimension and x.fires.any()), None)
        if order:
            rule, why = order.reaction.rule, order.evidence(order.fires)
        elif pleas and elapsed(self.asked_at, now, self.wait_s) >= 0:
            (rule, why), again = pleas[0], now - self.asked_at < 2 * self.wait_s
            self.wait_s = min(2 * self.wait_s, LONGEST_WAIT_S) if again else SHORTEST_WAIT_S
        else:
            return []
        self.asked_at = now
        text = f"{why}, so dimensioning is asked for."
        return [Action(Kind.REDIMENSION, rule, text, 0, known(readings.measured.trunk_mbps))]
