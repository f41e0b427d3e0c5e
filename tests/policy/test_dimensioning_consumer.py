from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.policy.conditions import CASES, NODES, Sample, conditions
from tests.policy.inputs import Row, directives_of, network_of
from trunkline.model.directives import (
    NO_RULE,
    Adjustment,
    Directives,
    ExplicitLsp,
    Measure,
    ResultRule,
    Settings,
    Threshold,
)
from trunkline.model.plan import Objective, Outcome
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
        "Rule again: Set Objective MinMax",
    )
    assert directives.settings == Settings(Objective.MIN_MAX, 1.5, 0.01)
    assert outcomes(directives) == [Outcome.OVERRIDDEN, *[Outcome.APPLIED] * 3]
    assert "rule top" in directives.outcomes[0].detail


def test_each_setting_reaches_its_field() -> None:
    directives = compiled(
        "Set TimeZone Europe/Oslo",
        "Rule all: Set Reduction Proportional, Set HopEstimate Average",
        "Rule be: If OA=BE then Set CostWeight 3, Overprovision 20%, Set HopEstimate Exact",
        "Rule ef: If OA=EF then Set MaxHops 5, Set MaxDelay 40ms, Set MaxLoss 1%",
        "Rule far: If OA=EF and Ingress=9 then Set MaxHops 6, Set HopEstimate Minimum",
    )
    assert [rule.name for rule in directives.outcomes] == ["all", "be", "ef", "far"]
    assert directives.settings.reduction == "Proportional"
    assert directives.cost_weight.tolist() == [3, 1, 1]
    assert directives.overprovision.tolist() == [0.2, 0, 0]
    assert [list(column) for column in directives.max_hops] == [[inf, 5, 6], [NO_RULE, 2, 3]]
    assert directives.max_delay_ms.value.tolist() == [inf, 40, 40]
    assert directives.max_loss.value.tolist() == [inf, 0.01, 0.01]
    options, choice = directives.hop_estimate
    assert [options[one] for one in choice] == [None, ("all", None), ("far", 0)]


def test_rules_hold_in_their_periods() -> None:
    text = """Rule any: If OA=EF then Set MaxPaths 4
    Rule day: If Period=Day and OA=EF or Period=night and OA=EF and Ingress=9 then Set MaxPaths 2
    Rule hot: If Period=day and maxLinkLoad > 50% or maxLinkLoad > 90% then Set Exponent 4
    Rule fixed priority 1: If Period=night then Set Exponent 3"""
    day, night, other = (directives_of(text, NETWORK, ROWS, x) for x in ("DAY", "night", "default"))
    assert [x.max_paths.tolist() for x in (day, night, other)] == [[8, 2, 2], [8, 4, 2], [8, 4, 4]]
    assert [x.settings.exponent for x in (day, night, other)] == [2, 3, 2]
    assert other.outcomes[1].outcome is Outcome.NOT_MATCHED
    assert "not hold in period default" in other.outcomes[1].detail
    assert other.result_rules[0].trigger == Threshold(Measure.MAX_LINK_LOAD, ">", 0.9)
    assert day.result_rules[0].trigger.holds({Measure.MAX_LINK_LOAD: 0.6})
    assert (night.result_rules, night.outcomes[2].outcome) == ((), Outcome.OVERRIDDEN)


def test_an_lsp_comes_from_the_overprovisioned_target() -> None:
    (lsp,) = compiled("If OA=EF then Overprovision 20%", "SetupLSP 4-9-7-6 6M").explicit_lsps
    assert ROWS[lsp.trunk][0] == "EF"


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


@settings(max_examples=200)
@given(st.lists(_RULES, min_size=1, max_size=5), st.sampled_from([1, 2, 5]), st.booleans())
def test_precedence_agrees_with_brute_force(
    rules: list[tuple[Sample, int, int]], gap: int, padded: bool
) -> None:
    # Among many other trunks, a scope is narrow, and is looked up in another way.
    cases = sorted(CASES)[::gap] + [("AF1", "Z", "Z")] * 700 * padded
    text = "\n".join(
        f"Rule r{number} priority {priority}: If {sample.text} then Set MaxPaths {value}"
        for number, (sample, priority, value) in enumerate(rules)
    )
    directives = directives_of(text, network_of(NODES), [(*case, 1) for case in cases])
    found = dict(zip(cases, directives.max_paths.tolist(), strict=True))
    top_priority = {}
    for case, paths in found.items():
        holding = [rule for rule in rules if case in rule[0].cases]
        top_priority[case] = max((rule[1] for rule in holding), default=None)
        top = [rule for rule in holding if rule[1] == top_priority[case]]
        narrowest = [rule for rule in top if not any(one[0].cases < rule[0].cases for one in top)]
        assert paths in ({rule[2] for rule in narrowest} or {8})
    for (sample, priority, value), rule in zip(rules, directives.outcomes, strict=True):
        matched = [case for case in cases if case in sample.cases]
        held = sum((found[case], top_priority[case]) == (value, priority) for case in matched)
        expected = Outcome.APPLIED if held else Outcome.OVERRIDDEN
        assert (rule.outcome, rule.firings) == (expected if matched else Outcome.NOT_MATCHED, held)
        assert ("yields" in rule.detail) == (held < len(matched))


@pytest.mark.parametrize("negation", ["", "not"])
def test_a_long_list_of_names(negation: str) -> None:
    names = [f"n{number}" for number in range(300)]
    text = f"If {negation} Ingress in {{{', '.join(names[::3])}}} then Set MaxPaths 1"
    directives = directives_of(text, network_of(names, []), [("BE", x, "n0", 1) for x in names])
    assert (directives.max_paths == 1).tolist() == [not negation, *[bool(negation)] * 2] * 100
