from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.policy.inputs import directives_of, network_of
from trunkline.model.directives import Directives
from trunkline.model.plan import Outcome
from trunkline.policy import parse_policy
from trunkline.policy.consumers.dimensioning import classes_with_shares

CLASSES = ("EF", "AF1", "BE")
_LINE = network_of(["A", "B", "C"], [("A", "B"), ("B", "A"), ("B", "C")])
_THIN = replace(_LINE.links[2], capacity_mbps=50, classes=frozenset({"EF", "BE"}))
NETWORK = replace(_LINE, links=(*_LINE.links[:2], _THIN))
_LINKS = {"A-B": {0, 1}, "A->B": {0}, "C-B": {2}}
APPLIED, FAILED, OVERRIDDEN = Outcome.APPLIED, Outcome.FAILED, Outcome.OVERRIDDEN


def compiled(*lines: str) -> Directives:
    return directives_of("\n".join(lines), NETWORK, [(name, "A", "C", 1) for name in CLASSES])


_RULE = st.tuples(
    st.sampled_from([None, *CLASSES]),
    st.sampled_from([None, *_LINKS]),
    st.sampled_from(["min", "max"]),
    st.sampled_from(["0%", "30%", "60%", "40", "200"]),
)


@settings(max_examples=200)
@given(st.lists(_RULE, max_size=6))
def test_allocations_agree_with_brute_force(rules: list[tuple[str, str, str, str]]) -> None:
    lines = []
    for rank, (name, link, side, amount) in enumerate(rules):
        terms = [f"{term}={value}" for term, value in (("OA", name), ("Link", link)) if value]
        condition = f"If {' and '.join(terms)} then" if terms else ""
        lines.append(f"Rule priority {rank}: {condition} Allocate {side} {amount}")
    directives = compiled(*lines)
    for number, link in enumerate(NETWORK.links):
        asked = {(row, "min"): (-1, 0.0) for row in range(3)}
        asked |= {(row, "max"): (-1, float("inf")) for row in range(3)}
        for (rank, (name, where, side, amount)), row in product(enumerate(rules), range(3)):
            no_queue = (side, CLASSES[row], number) == ("min", "AF1", 2)
            if name in (None, CLASSES[row]) and number in _LINKS.get(where, {number}):
                scale = link.capacity_mbps / 100 if "%" in amount else 1
                asked[row, side] = rank, 0 if no_queue else float(amount.rstrip("%")) * scale
        left = link.capacity_mbps
        for row in sorted(range(3), key=lambda row, asked=asked: -asked[row, "min"][0]):
            (low_rank, low), (high_rank, high) = asked[row, "min"], asked[row, "max"]
            low = min(low if low_rank > high_rank else min(low, high), left)
            left -= low
            high = min(max(low, high), link.capacity_mbps)
            assert directives.class_min.value[row, number] == pytest.approx(low)
            assert directives.class_max.value[row, number] == pytest.approx(high)


@pytest.mark.parametrize(
    ("first", "second", "outcomes", "words"),
    [
        ("1: If OA=EF then Allocate min 50%", "If OA=EF then Allocate max 20%",
         [APPLIED, OVERRIDDEN], "may use 50 Mbit/s, which is the minimum of rule a"),
        ("1: If OA=EF then Allocate max 20%", "If OA=EF then Allocate min 15",
         [APPLIED, APPLIED], "on B->C, EF gets 10 Mbit/s of 15 Mbit/s"),
        ("0: If OA=EF then Allocate max 20%", "If OA=EF then Allocate min 15",
         [APPLIED, FAILED], "the maximum of rule a"),
        ("1: If OA=BE then Allocate min 70%", "If OA=EF then Allocate min 40%",
         [APPLIED, OVERRIDDEN], "yields to rule a; on A->B, EF gets 30 Mbit/s of 40"),
        ("0: If OA=EF then Allocate min 70%", "If OA=BE then Allocate min 20",
         [APPLIED, FAILED], "add up to 55 Mbit/s and the link has 50"),
        ("0: Allocate min 40%", "If OA=BE then Allocate min 40%",
         [FAILED, FAILED], "on A->B, BE gets 20 Mbit/s of 40"),
        ("0: Allocate min 10%", "If OA=BE then Allocate min 80%", [APPLIED, APPLIED], "3 queues"),
        ("0: Allocate max 1T", "If Link=A-C then Allocate max 1%",
         [APPLIED, FAILED], "no link between A and C"),
        ("0: Allocate max 1T", "If Link in {A-B, B-CC} then Set SpareCapacity Equal",
         [APPLIED, FAILED], "did you mean C?"),
        ("0: Allocate max 1T", "If Period=day and Link=A-C then Allocate max 1%",
         [APPLIED, Outcome.NOT_MATCHED], "in period default"),
        ("0: Allocate max 1T", "If OA=AF1 and Link=B-C then Allocate min 1%",
         [APPLIED, Outcome.NOT_MATCHED], "no queue matches"),
    ],
)  # fmt: skip
def test_outcomes(first: str, second: str, outcomes: list[Outcome], words: str) -> None:
    found = compiled(f"Rule a priority {first}", f"Rule b: {second}").outcomes
    assert [rule.outcome for rule in found] == outcomes
    assert words in found[1].detail


def test_spare_capacity_goes_by_link() -> None:
    options, choice = compiled(
        "If Link=A-B then Set SpareCapacity Equal", "If Link=B->A then Set SpareCapacity {EF 20%}"
    ).spare_capacity
    assert [options[one] for one in choice] == ["Equal", (("EF", 0.2),), "Proportional"]


def test_only_minimums_and_shares_bring_in_a_class() -> None:
    text = """If OA in {ef, AF2} then Allocate min 1%
If OA=AF3 then Allocate max 1%
If not OA=AF4 and Link=A-B then Allocate min 1%
Set SpareCapacity {AF1 10%}"""
    assert classes_with_shares(parse_policy(text, "x")) == {"EF", "AF2", "AF1"}
