"""Learns which trunks carry more than their estimates, from the moves that were taken back.

A trunk that carries twice its estimate would overshoot by as much as it corrects, for ever.
"""

from typing import NamedTuple

import numpy as np

from trunkline.control.choices import Choices
from trunkline.model.arrays import Bools, Floats
from trunkline.model.measurements import TrunkKey

_HALVES_IN_S = 6 * 3600.0
_MOST = 8.0


class _Factor(NamedTuple):
    value: float
    time: float

    def at(self, now: float) -> float:
        return max(self.value * float(0.5 ** (max(now - self.time, 0.0) / _HALVES_IN_S)), 1.0)


class Caution:
    """A factor on each estimate, which doubles when its trunk turns back and halves if not."""

    def __init__(self) -> None:
        self._factors: dict[TrunkKey, _Factor] = {}
        self._numbers: dict[TrunkKey, int] = {}
        self._last = np.zeros(0)
        """Per path, what it gained in its trunk's last move."""

    def renumber(self, choices: Choices) -> None:
        keys = choices.installed.trunk_keys(choices.trunks)
        self._numbers = {key: number for number, key in enumerate(keys) if key in self._factors}
        self._factors = {key: self._factors[key] for key in self._numbers}
        self._last = np.zeros(len(choices.paths))

    def factors(self, guessed: Bools, now: float) -> Floats:
        """Per trunk of the choices."""
        factors = np.ones(len(guessed))
        for key, factor in self._factors.items():
            factors[self._numbers[key]] = factor.at(now)
        return np.where(guessed, factors, 1.0)

    def learn(self, choices: Choices, shift: Floats, guessed: Bools, now: float) -> None:
        """`shift` is what each path's share has gained."""
        if not guessed.any():
            return
        agreement = choices.per_trunk(shift * self._last)
        trunks = np.flatnonzero(guessed & (agreement != 0))
        factors = self.factors(guessed, now)[trunks] * np.where(agreement[trunks] < 0, 2.0, 0.5)
        keys = choices.installed.trunk_keys(choices.trunks[trunks])
        for key, trunk, factor in zip(keys, trunks.tolist(), factors.tolist(), strict=True):
            self._numbers[key], self._factors[key] = trunk, _Factor(min(factor, _MOST), now)
        self._last = np.where(choices.per_trunk(shift != 0)[choices.owner] > 0, shift, self._last)
