"""Small networks and demands for the policy tests."""

from collections.abc import Iterable, Sequence
from itertools import permutations

import numpy as np
import pytest

from trunkline.model.calendar import DEFAULT_PERIOD
from trunkline.model.classes import in_service_order
from trunkline.model.demands import Trunks
from trunkline.model.directives import Directives
from trunkline.model.network import Link, Network, Node
from trunkline.policy import Policy, parse_policy
from trunkline.policy.consumers.dimensioning import classes_with_shares, compile_directives
from trunkline.policy.diagnostics import Diagnostic, PolicyError
from trunkline.policy.links import bind_links

Row = tuple[str, str, str, float]
"""Class, ingress, egress and Mbit/s."""


def network_of(names: Sequence[str], links: Iterable[tuple[str, str]] | None = None) -> Network:
    """One-way links as given, or else a full mesh."""
    pairs = permutations(names, 2) if links is None else links
    return Network(
        tuple(Node(name) for name in names),
        tuple(Link(f"{a}->{b}", names.index(a), names.index(b), 100, 1) for a, b in pairs),
    )


def trunks_of(network: Network, rows: Sequence[Row]) -> Trunks:
    classes = in_service_order(row[0] for row in rows)
    return Trunks.unconstrained(
        classes,
        np.array([network.node_index[row[1]] for row in rows], np.int64),
        np.array([network.node_index[row[2]] for row in rows], np.int64),
        np.array([classes.index(row[0]) for row in rows], np.int64),
        np.array([row[3] for row in rows], np.float64),
    )


def directives_of(
    text: str, network: Network, rows: Sequence[Row], period: str = DEFAULT_PERIOD
) -> Directives:
    """Each line is a rule that is checked alone, so conflicts reach the consumer too."""
    rules = [rule for line in text.splitlines() for rule in parse_policy(line, "test.policy").rules]
    policy = bind_links(Policy(tuple(rules)), network)
    trunks = trunks_of(network, rows).with_classes(classes_with_shares(policy))
    return compile_directives(policy, network, trunks, period)


def errors_of(text: str) -> tuple[Diagnostic, ...]:
    with pytest.raises(PolicyError) as caught:
        parse_policy(text, "test.policy")
    return caught.value.diagnostics
