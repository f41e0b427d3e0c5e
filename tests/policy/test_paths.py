from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.policy.inputs import network_of
from trunkline.policy import parse_policy
from trunkline.policy.diagnostics import PolicyError
from trunkline.policy.paths import BrokenPath, NodeNames
from trunkline.policy.rules import LspSetup


def resolve(path: str, names: list[str]) -> list[str]:
    (setup,) = parse_policy(f"\nSetupLSP {path} 1M", "test.policy").rules[0].effects
    assert isinstance(setup, LspSetup)
    return [names[node] for node in NodeNames(network_of(names, [])).resolve(setup.path)]


@pytest.mark.parametrize(
    ("path", "nodes"),
    [
        ("4-007-7", ["4", "007", "7"]),
        ("nyc-1-chi-2", ["nyc-1", "chi-2"]),
        ("nyc-1->chi-2 -> then-1", ["nyc-1", "chi-2", "then-1"]),
        ('10G-core-"New York"-Zürich', ["10G-core", "New York", "Zürich"]),
        ("A - B \u2013 C", ["A", "B", "C"]),
        ("A-Zürich", ["A", "Zu\u0308rich"]),
    ],
)
def test_ways_to_write_a_path(path: str, nodes: list[str]) -> None:
    assert resolve(path, nodes) == nodes


def test_an_ambiguous_path_shows_both_readings_and_either_can_be_written() -> None:
    names = ["a", "b", "c", "a-b"]
    with pytest.raises(PolicyError, match=r"^test\.policy:2: .* as a-b -> c and as a -> b -> c"):
        resolve("a-b-c", names[::-1])
    assert resolve("a-b -> c", names) == resolve('"a-b"-c', names) == ["a-b", "c"]
    assert resolve("a -> b -> c", names) == ["a", "b", "c"]


def test_exponentially_many_readings_are_not_enumerated() -> None:
    with pytest.raises(PolicyError, match="ambiguous"):
        resolve("a-" * 500 + "a", ["a", "a-a", "a-a-a"])
    with pytest.raises(BrokenPath, match="no node 'z'"):
        resolve("a-" * 500 + "z", ["a", "a-a", "a-a-a"])


def test_a_misspelt_name_with_a_dash_is_blamed_whole() -> None:
    with pytest.raises(BrokenPath, match=r"no node 'nyc-9' \(did you mean nyc-1\?\)"):
        resolve("nyc-9-chi-2", ["nyc-1", "chi-2"])


def _dashed(least: int, most: int) -> st.SearchStrategy[str]:
    return st.lists(st.sampled_from("ab"), min_size=least, max_size=most).map("-".join)


@given(_dashed(2, 7), st.lists(_dashed(1, 3), min_size=2, max_size=6, unique=True))
def test_readings_agree_with_trying_every_cut(path: str, names: list[str]) -> None:
    cuts = product(("-", " "), repeat=path.count("-"))
    splits = [path.replace("-", "{}").format(*marks).split() for marks in cuts]
    readings = [nodes for nodes in splits if len(nodes) > 1 and set(nodes) <= set(names)]
    if len(readings) == 1:
        assert resolve(path, names) == readings[0]
    else:
        with pytest.raises(PolicyError if readings else BrokenPath):
            resolve(path, names)
