"""Shortens the moves of a trunk whose rate is only estimated, each time that one is taken back.

A trunk that carries twice its estimate overshoots by as much as it corrects, for ever.
"""

from typing import NamedTuple

import numpy as np

from trunkline.control.choices import Choices
from trunkline.model.arrays import Bools, Floats
from trunkline.model.measurements import TrunkKey

_DOUBLES_IN_S = 3600.0
_SHORTEST = 0.02
_LONGEST = 1.0


class _Stride(NamedTuple):
    part: float
    time: float

    def at(self, now: float) -> float:
        doublings = min(max(now - self.time, 0.0) / _DOUBLES_IN_S, 10.0)
        return min(self.part * float(2**doublings), _LONGEST)


class Strides:
    def __init__(self) -> None:
        self._learnt: dict[TrunkKey, _Stride] = {}
        self._numbers: dict[TrunkKey, int] = {}
        self._last = np.zeros(0)
        """Per path, what it gained in its trunk's last move."""

    def renumber(self, choices: Choices) -> None:
        keys = choices.installed.trunk_keys(choices.trunks)
        self._numbers = {key: number for number, key in enumerate(keys) if key in self._learnt}
        self._learnt = {key: self._learnt[key] for key in self._numbers}
        self._last = np.zeros(len(choices.paths))

    def allowed(self, guessed: Bools, now: float) -> Floats:
        """Per trunk, the part of it that may leave or join a path."""
        parts = np.full(len(guessed), _LONGEST)
        for key, stride in self._learnt.items():
            parts[self._numbers[key]] = stride.at(now)
        return np.where(guessed, parts, _LONGEST)

    def learn(self, choices: Choices, shift: Floats, guessed: Bools, now: float) -> None:
        if not guessed.any():
            return
        undone = np.flatnonzero(guessed & (choices.per_trunk(shift * self._last) < 0))
        moved = choices.per_trunk(np.abs(shift)) / 2
        keys = choices.installed.trunk_keys(choices.trunks[undone])
        for key, trunk in zip(keys, undone.tolist(), strict=True):
            self._numbers[key] = trunk
            self._learnt[key] = _Stride(max(float(moved[trunk]) / 2, _SHORTEST), now)
        self._last = np.where(moved[choices.owner] > 0, shift, self._last)
