from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.policy.conditions import CASES, NODES, Sample, conditions
from tests.policy.inputs import directives_of, network_of
from trunkline.model.plan import Outcome

_MESH = network_of(NODES)
_TAGGED = replace(_MESH.links[0], colors=frozenset({"red"}), srlgs=frozenset({"duct-7"}))
NETWORK = replace(_MESH, links=(_TAGGED, *_MESH.links[1:]))
TARGETS = {
    "Color red": {"A->then-1"},
    "Srlg duct-7": {"A->then-1"},
    "Link A-Z": {"A->Z", "Z->A"},
    "Link 007->A": {"007->A"},
    **{f"Node {x}": {f"{x}->{y}" for y in NODES if x != y} for x in NODES[:2]},
}


@given(st.lists(st.tuples(conditions, st.sampled_from(sorted(TARGETS))), max_size=5))
def test_avoidances_add_up_and_spare_a_trunks_own_ends(rules: list[tuple[Sample, str]]) -> None:
    cases = sorted(CASES)
    text = "\n".join(f"Rule r{n}: If {x.text} then Avoid {y}" for n, (x, y) in enumerate(rules))
    options, choice = directives_of(text, NETWORK, [(*case, 1) for case in cases]).avoids
    for case, option in zip(cases, choice, strict=True):
        found = {(x.rule, NETWORK.links[link].id) for x in options[option] for link in x.links}
        expected = {
            (f"r{number}", link)
            for number, (sample, target) in enumerate(rules)
            if case in sample.cases and target != f"Node {case[1]}"
            for link in TARGETS[target]
        }
        # Where a trunk ends, the links that leave make no difference.
        ignored = {one for one in found | expected if one[1].startswith(f"{case[2]}->")}
        assert found - ignored == expected - ignored


@pytest.mark.parametrize(
    ("text", "outcome", "words"),
    [
        ("Avoid Node 07", Outcome.FAILED, "did you mean 007?"),
        ("If OA=AF4 then Avoid Link A-ZZ", Outcome.FAILED, "did you mean Z?"),
        ("Avoid Color Red", Outcome.NOT_MATCHED, "color 'Red' (did you mean red?)"),
        ("Avoid Srlg duct7", Outcome.NOT_MATCHED, "did you mean duct-7?"),
        ("Avoid Node Z", Outcome.NOT_MATCHED, "starts or ends at Z"),
        ("Avoid Node 007", Outcome.APPLIED, "for 1 trunk"),
    ],
)
def test_outcomes(text: str, outcome: Outcome, words: str) -> None:
    (rule,) = directives_of(text, NETWORK, [("EF", "A", "Z", 1)]).outcomes
    assert rule.outcome is outcome
    assert words in rule.detail


def test_an_lsp_keeps_to_the_avoidances_that_it_does_not_outrank() -> None:
    text = """Rule pin priority 1: SetupLSP A-007-Z 1
    Rule weaker: Avoid Node 007
    Rule equal priority 1: Avoid Color red
    Rule stronger priority 2: Avoid Link A-Z
    Rule other priority 2: If OA=BE then Avoid Link A-007"""
    (lsp,) = directives_of(text, NETWORK, [("EF", "A", "Z", 1), ("BE", "Z", "A", 1)]).explicit_lsps
    assert {one.rule for one in lsp.avoids} == {"equal", "stronger"}
