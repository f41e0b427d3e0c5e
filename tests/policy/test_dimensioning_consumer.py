import re
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.policy.conditions import CASES, NODES, Sample, conditions
from tests.policy.inputs import Row, directives_of, network_of
from trunkline.model.directives import (
    Adjustment,
    Directives,
    ExplicitLsp,
    Measure,
    ResultRule,
    Settings,
    Threshold,
)
from trunkline.model.plan import Objective, Outcome
from trunkline.policy.diagnostics import PolicyError
from trunkline.resources import bundled

NETWORK = network_of(["4", "9", "7", "6"], [("4", "9"), ("9", "7"), ("7", "6"), ("9", "4")])
ROWS: list[Row] = [("BE", "4", "6", 10), ("EF", "4", "6", 5), ("EF", "9", "6", 5)]


def compiled(*lines: str) -> Directives:
    return directives_of("\n".join(lines), NETWORK, ROWS)


def outcomes(directives: Directives) -> list[Outcome]:
    return [rule.outcome for rule in directives.outcomes]


def test_no_rules_give_the_defaults() -> None:
    directives = compiled("# nothing")
    assert (directives.settings, directives.outcomes) == (Settings(), ())
    assert directives.max_paths.tolist() == [8, 8, 8]


def test_the_papers_explicit_lsp() -> None:
    directives = compiled("If OA=EF and Ingress=4 and Egress=6 then SetupLSP 4-9-7-6 2Mbps")
    (rule,) = directives.outcomes
    assert directives.explicit_lsps == (ExplicitLsp(rule.name, 1, (0, 1, 2, 3), 2.0),)
    assert (rule.outcome, rule.firings) == (Outcome.APPLIED, 1)


def test_the_papers_result_rule_as_shipped() -> None:
    directives = compiled(bundled("policies/keep-below-80.policy").read_text())
    (rule,) = directives.outcomes
    trigger = Threshold(Measure.MAX_LINK_LOAD, ">", 0.8)
    step = Adjustment("exponent", 1, relative=True)
    assert directives.result_rules == (ResultRule(rule.name, trigger, (step,)),)
    assert rule.outcome is Outcome.NOT_MATCHED


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("If OA=AF1 then SetupLSP 4-9-7-6 1", "no demand has class AF1"),
        ("If Ingress=44 then SetupLSP 4-9-7-6 1", "no node '44' (did you mean 4?)"),
        ("SetupLSP 4-9 1", "no demand from 4 to 9"),
        ("SetupLSP 4-8-6 1", "no node '8'"),
        ("SetupLSP 4-7-6 1", "no link from 4 to 7"),
        ("SetupLSP 6-7 1", "no link from 6 to 7"),
        ("SetupLSP 4-9-4-9-7-6 1", "visits 4 twice"),
        ("If Ingress=9 then SetupLSP 4-9-7-6 1", "runs from 4 to 6, but no matching trunk does"),
    ],
)
def test_an_lsp_that_cannot_be_made_fails_its_rule(text: str, reason: str) -> None:
    directives = compiled(text)
    assert (directives.explicit_lsps, outcomes(directives)) == ((), [Outcome.FAILED])
    assert reason in directives.outcomes[0].detail


def test_of_several_classes_the_first_served_with_room_gives_the_lsp() -> None:
    directives = compiled(
        "Rule late: SetupLSP 4-9-7-6 3M",
        "Rule early priority 1: SetupLSP 4-9-7-6 4M",
        "Rule huge: SetupLSP 4-9-7-6 1G",
    )
    found = [(lsp.rule, ROWS[lsp.trunk][0]) for lsp in directives.explicit_lsps]
    assert found == [("early", "EF"), ("late", "BE"), ("huge", "EF")]
    assert [rule.name for rule in directives.outcomes] == ["late", "early", "huge"]


def test_one_failed_action_fails_the_rule_and_the_others_still_act() -> None:
    directives = compiled("If OA=EF then Set MaxPaths 2, SetupLSP 4-6 1M")
    assert (outcomes(directives), directives.max_paths.tolist()) == ([Outcome.FAILED], [8, 2, 2])


def test_settings_follow_priority() -> None:
    directives = compiled(
        "Set Exponent 3",
        "Rule top priority 2: Set Exponent 1.5, Set Tolerance 1 %",
        "set objective minmax",
        "Set Objective MinMax",
    )
    assert directives.settings == Settings(Objective.MIN_MAX, 1.5, 0.01)
    assert outcomes(directives) == [Outcome.OVERRIDDEN, *[Outcome.APPLIED] * 3]
    assert "rule top" in directives.outcomes[0].detail


@pytest.mark.parametrize(
    ("first", "second", "case"),
    [
        ("Set Exponent 2", "Set Exponent 3", "every run"),
        ("If OA=EF then Set MaxPaths 1", "If Ingress=4 then Set MaxPaths 2", "EF from 4 to 6"),
    ],
)
def test_a_conflict_names_both_rules_and_a_case(first: str, second: str, case: str) -> None:
    with pytest.raises(PolicyError, match=rf"^test.policy:2: rule b .* rule a at .*:1 .*{case}"):
        compiled(f"Rule a: {first}", f"Rule b: {second}")


def test_a_misspelt_node_is_pointed_out() -> None:
    (rule,) = compiled("If Egress=66 then Set MaxPaths 2").outcomes
    assert rule.outcome is Outcome.NOT_MATCHED
    assert "did you mean 6?" in rule.detail


def test_rules_on_no_demand_match_nothing() -> None:
    directives = directives_of("If not OA=EF and Ingress=4 then Set MaxPaths 2", NETWORK, [])
    assert outcomes(directives) == [Outcome.NOT_MATCHED]


def test_result_rules_come_by_priority_and_yield_to_a_stronger_setting() -> None:
    directives = compiled(
        "Rule fixed priority 5: Set Objective Power, Set MaxPaths 2",
        "Rule weak: If maxLinkLoad > 50% then Set Objective MinMax",
        "Rule step: If unplacedDemand > 0 then Increase MaxPaths by 2, Decrease Tolerance by 0.01%",
        "Rule strong priority 5: If meanLinkLoad >= 50% then Set Objective MinMax",
    )
    assert [(rule.rule, rule.adjustments) for rule in directives.result_rules] == [
        ("strong", (Adjustment("objective", Objective.MIN_MAX),)),
        ("step", (Adjustment("max_paths", 2, True), Adjustment("tolerance", -0.0001, True))),
    ]
    assert directives.outcomes[1].outcome is Outcome.OVERRIDDEN


@pytest.mark.parametrize("peak", [0.7, 0.8, 0.9])
@pytest.mark.parametrize("mean", [0.1, 0.2, 0.3])
@pytest.mark.parametrize("unplaced", [0, 1000, 2000])
def test_a_negated_trigger(peak: float, mean: float, unplaced: float) -> None:
    condition = "not (maxLinkLoad <= 80% or meanLinkLoad < 20% and not unplacedDemand >= 1G)"
    (rule,) = compiled(f"If {condition} then Set Exponent 4").result_rules
    result = dict(zip(Measure, (peak, mean, unplaced), strict=True))
    assert rule.trigger.holds(result) != (peak <= 0.8 or (mean < 0.2 and not unplaced >= 1000))


_ALWAYS = Sample("OA=EF or not OA=EF", CASES)
_RULES = st.tuples(conditions | st.just(_ALWAYS), st.integers(0, 2), st.integers(1, 3))


@settings(max_examples=250)
@given(st.lists(_RULES, min_size=1, max_size=5), st.sampled_from([1, 2, 5]))
def test_precedence_agrees_with_brute_force(rules: list[tuple[Sample, int, int]], gap: int) -> None:
    cases = sorted(CASES)[::gap]
    text = "\n".join(
        f"Rule r{number} priority {priority}: If {sample.text} then Set MaxPaths {value}"
        for number, (sample, priority, value) in enumerate(rules)
    )
    try:
        directives = directives_of(text, network_of(NODES), [(*case, 1) for case in cases])
    except PolicyError as error:
        for conflict in error.diagnostics:
            one, other = (rules[int(n)] for n in re.findall(r"rule r(\d)", conflict.message))
            assert _in_conflict(one, other)
        return
    for case, found in zip(cases, directives.max_paths, strict=True):
        holding = [rule for rule in rules if case in rule[0].cases]
        top = [rule for rule in holding if rule[1] == max(other[1] for other in holding)]
        narrowest = [rule for rule in top if not any(one[0].cases < rule[0].cases for one in top)]
        assert not any(_in_conflict(*pair) for pair in combinations(narrowest, 2))
        assert found == (narrowest[0][2] if narrowest else 8)
    for (sample, priority, value), rule in zip(rules, directives.outcomes, strict=True):
        matched = [trunk for trunk, case in enumerate(cases) if case in sample.cases]
        held = sum(
            directives.max_paths[trunk] == value
            and not any(cases[trunk] in one.cases and rank > priority for one, rank, _ in rules)
            for trunk in matched
        )
        expected = Outcome.APPLIED if held else Outcome.OVERRIDDEN
        assert (rule.outcome, rule.firings) == (expected if matched else Outcome.NOT_MATCHED, held)


def _in_conflict(one: tuple[Sample, int, int], other: tuple[Sample, int, int]) -> bool:
    left, right = one[0].cases, other[0].cases
    nested = left < right or right < left
    return one[1] == other[1] and one[2] != other[2] and bool(left & right) and not nested
