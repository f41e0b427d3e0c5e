"""Sentences about routers."""

from collections.abc import Mapping

import numpy as np

from trunkline.model.plan import Plan
from trunkline.model.wording import counted, first_few

MOST_NAMED = 5


def path_limit_remark(plan: Plan, limits: Mapping[str, int]) -> str:
    """Names the routers at which a trunk has as many paths as it may. Empty if there are none."""
    if not limits:
        return ""
    widest = np.zeros(len(plan.network.nodes), np.int64)
    for one in plan.periods:
        owners = np.concatenate([one.lsps.trunk, one.alternates.trunk])
        np.maximum.at(widest, one.trunks.source, np.bincount(owners, minlength=len(one.trunks)))
    nodes: dict[int, list[str]] = {}
    for node, most in sorted(limits.items()):
        if widest[plan.network.node_index[node]] >= most:
            nodes.setdefault(most, []).append(node)
    return " ".join(
        f"Trunks from {first_few(names, MOST_NAMED)} have at most {counted(most, 'path')}, "
        "since the router can use no more."
        for most, names in sorted(nodes.items())
    )
