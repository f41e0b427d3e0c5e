from hypothesis import given

from tests.policy.conditions import CASES, Sample, conditions
from trunkline.policy import parse_policy, scopes


def scope_of(text: str) -> scopes.Scope:
    return parse_policy(f"If {text} then Set MaxPaths 1", "x").rules[0].scope


@given(conditions)
def test_each_case_of_a_condition_lies_in_exactly_one_box(sample: Sample) -> None:
    scope = scope_of(sample.text)
    for case in CASES:
        boxes = sum(
            all(
                (name in side.listed) != side.excluded
                for name, side in zip(case, box[:3], strict=True)
            )
            for box in scope
        )
        assert boxes == (case in sample.cases)


@given(conditions, conditions)
def test_containment_agrees_with_enumeration(one: Sample, other: Sample) -> None:
    inner, outer = scope_of(one.text), scope_of(other.text)
    assert scopes.lies_within(inner, outer) == (one.cases <= other.cases)
    if one.cases < other.cases:
        assert scopes.size(inner) < scopes.size(outer)


def test_not_binds_tighter_than_and_and_that_tighter_than_or() -> None:
    bare = scope_of("not OA=EF and Ingress=A or Egress=B")
    assert bare == scope_of("((not OA=EF) and Ingress=A) or Egress=B")
    assert not scopes.lies_within(bare, scope_of("not OA=EF and (Ingress=A or Egress=B)"))
