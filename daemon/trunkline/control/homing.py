"""Takes trunks back to their planned split once the reason to leave it has passed."""

import numpy as np

from trunkline.control.draft import Draft
from trunkline.model.arrays import Bools

CALM_S = 900.0
"""For how long a return must have looked safe."""
LONGEST_CALM_S = 86400.0
_MARGIN = 0.95
"""The part of a rule's threshold that a return may fill a link to."""
_SLACK = 1.01


def can_return(draft: Draft, among: Bools, closed: Bools) -> Bools:
    """Per trunk. Together they fill no link that is `closed`, or that would then be hot."""
    choices, installed = draft.choices, draft.choices.installed
    utilization = draft.before
    threshold = choices.threshold.min(axis=0, initial=np.inf)
    # Where even the plan triggers a rule, it is enough that the peak does not rise.
    peak = utilization[np.isfinite(threshold)].max(initial=0.0)
    tolerated = np.where(choices.goal > threshold, _SLACK * peak, _MARGIN * threshold)
    tolerated = np.minimum(tolerated, max(_SLACK * utilization.max(initial=0.0), _MARGIN))
    tolerated = np.maximum(tolerated, _SLACK * installed.planned_utilization)
    flow = (choices.planned - draft.share) * draft.trunk_mbps[choices.owner]
    gaining = np.repeat(choices.planned > draft.share, choices.lengths) & choices.avoidable
    returning = among & (choices.per_trunk(choices.planned != draft.share) > 0)
    while returning.any():
        added = choices.class_loads(flow * returning[choices.owner]).sum(axis=0)
        added *= installed.per_capacity
        spoilt = closed | ((added > 1e-9) & (utilization + added > tolerated))
        culprits = choices.hop_owner[gaining & spoilt[choices.paths.links]]
        if not returning[culprits].any():
            break
        returning[culprits] = False
    return returning


def take_home(draft: Draft, trunks: Bools) -> None:
    """Leaves out a trunk whose class has no room on its planned paths."""
    planned, share = draft.choices.planned, draft.share
    for trunk in np.flatnonzero(trunks).tolist():
        paths, moves = draft.choices.span(trunk), []
        for old in paths:
            for new in paths:
                if (part := min(share[old] - planned[old], planned[new] - share[new])) > 0:
                    fits = part <= draft.room(trunk, draft.differences(old, new)[1])
                    moves.append((old, new, float(part), fits))
                    draft.move(trunk, old, new, float(part))
        if all(move[3] for move in moves):
            share[list(paths)] = planned[list(paths)]
        else:
            for old, new, part, _ in reversed(moves):
                draft.move(trunk, new, old, part)
            draft.moved.discard(trunk)
