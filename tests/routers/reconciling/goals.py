"""Goals written as paths."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

from tests.control.bench import planned, two_way
from trunkline.model.lsp_tables import from_paths
from trunkline.routers.wanted import Goal

NETWORK = two_way("AM BM MP MQ MR PZ QZ RZ CD CE DE")
"""A and B reach Z through P, Q or R. C, D and E are apart from them. All links are 100 Mbit/s."""


@cache
def _configuration(network, pairs):
    return planned(network, [("BE", a, b, 1.0) for a, b in pairs], "").periods[0]


def goal(network=NETWORK, down=(), **paths):
    """Such as AMPZ=60, in Mbit/s."""
    pairs = tuple(sorted({(path[0], path[-1]) for path in paths}))
    configuration, names = _configuration(network, pairs), [node.name for node in network.nodes]
    trunks = configuration.trunks
    ends = [(names[a], names[b]) for a, b in zip(trunks.source, trunks.target, strict=True)]
    rows = sorted(
        (
            ends.index((path[0], path[-1])),
            [network.link_index[f"{a}->{b}"] for a, b in pairwise(path)],
            mbps,
        )
        for path, mbps in paths.items()
    )
    lsps = from_paths(*zip(*rows, strict=True))
    return Goal(network, replace(configuration, lsps=lsps), links_down=frozenset(down))
