from dataclasses import replace

import pytest

from tests.policy.inputs import network_of
from trunkline.policy import parse_policy
from trunkline.policy.diagnostics import PolicyError
from trunkline.policy.links import NetworkLinks
from trunkline.policy.paths import BrokenPath

_PLAIN = network_of(
    ["A", "B", "A-B", "B-C", "C", "New York"],
    [("A", "B"), ("B", "A"), ("A", "B-C"), ("A-B", "C"), ("New York", "C")],
)
_SECOND = replace(_PLAIN.links[0], id="A->B#2", name="spare")
NETWORK = replace(_PLAIN, links=(*_PLAIN.links, _SECOND))


def resolved(text: str) -> list[str]:
    (avoid,) = parse_policy(f"Avoid Link {text}", "x").rules[0].effects
    return [NETWORK.links[link].id for link in NetworkLinks(NETWORK).resolve(avoid.target)]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("A-B", ["A->B", "B->A", "A->B#2"]),
        ("A->B", ["A->B", "A->B#2"]),
        ("A->B#1", ["A->B"]),
        ("B-A#2", ["A->B#2"]),
        ("spare", ["A->B#2"]),
        ('"A-B" - C', ["A-B->C"]),
        ('C - "New York"', ["New York->C"]),
    ],
)
def test_ways_to_write_a_link(text: str, ids: list[str]) -> None:
    assert resolved(text) == ids


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("A-C", "no link between A and C"),
        ('C -> "New York"', "no link from C to"),
        ("A->B#3", "no link #3"),
        ("C-NewYork", 'did you mean "New York"'),
        ("A", "two ends"),
    ],
)
def test_a_link_that_is_not_there(text: str, reason: str) -> None:
    with pytest.raises(BrokenPath, match=reason):
        resolved(text)


def test_an_ambiguous_link_shows_both_readings() -> None:
    with pytest.raises(PolicyError, match="between A and B-C and as the link between A-B and C"):
        resolved("A-B-C")
