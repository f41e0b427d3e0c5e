"""The least expected discounted cost from each state of a continuous-time decision process."""

from dataclasses import dataclass

import numpy as np

from trunkline.model.arrays import Floats, Ints

_TOLERANCE = 1e-11
_SWEEPS_PER_ROUND = 40
_MAX_ROUNDS = 50


@dataclass(frozen=True)
class Jump:
    """One kind of event, and the two actions that may answer it. Each array has one entry a state.

    Where there is no choice, both actions are the same.
    """

    rate: Floats
    idle_state: Ints
    idle_fee: Floats
    active_state: Ints
    active_fee: Floats


def least_costs(running: Floats, jumps: list[Jump], discount: float) -> Floats:
    """Solve (12) or (14) for the states between events, which cost `running` a second."""
    leaving = discount + np.sum([jump.rate for jump in jumps], axis=0)
    values: Floats = np.zeros(len(running))
    for _ in range(_MAX_ROUNDS):
        for _ in range(_SWEEPS_PER_ROUND):
            previous, values = values, running.copy()
            for jump in jumps:
                values += jump.rate * np.minimum(*_outcomes(jump, previous))
            values /= leaving
            if np.abs(values - previous).max() <= _TOLERANCE * np.abs(values).max():
                return values
        # A sweep gains only discount/leaving, so skip to where the present choices lead.
        values = _costs_of_choices(running, jumps, leaving, values)
    return values


def _outcomes(jump: Jump, values: Floats) -> tuple[Floats, Floats]:
    return jump.idle_fee + values[jump.idle_state], jump.active_fee + values[jump.active_state]


def _costs_of_choices(
    running: Floats, jumps: list[Jump], leaving: Floats, values: Floats
) -> Floats:
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import spsolve

    states = np.arange(len(running))
    columns, entries, paid = [states], [leaving], running.copy()
    for jump in jumps:
        acts = np.greater(*_outcomes(jump, values))
        columns.append(np.where(acts, jump.active_state, jump.idle_state))
        entries.append(-jump.rate)
        paid += jump.rate * np.where(acts, jump.active_fee, jump.idle_fee)
    places = np.tile(states, len(columns)), np.concatenate(columns)
    system = csc_array((np.concatenate(entries), places))
    system.eliminate_zeros()
    return np.asarray(spsolve(system, paid), dtype=np.float64)
