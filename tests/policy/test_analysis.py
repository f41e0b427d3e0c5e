import re

import pytest

from tests.policy.inputs import errors_of
from trunkline.model.network import Link, Network, Node
from trunkline.policy import parse_policy
from trunkline.policy.analysis import budget
from trunkline.policy.analysis.review import review_policy
from trunkline.policy.compiler import for_network
from trunkline.policy.diagnostics import Code, PolicyError
from trunkline.policy.parser import parse_document
from trunkline.resources import bundled

NAMES = ("London", "Paris", "Oslo", "A", "A-B", "B", "B-C", "C")
NETWORK = Network(
    tuple(map(Node, NAMES)),
    (
        Link("London->Paris", 0, 1, 1000, 1, colors=frozenset({"red"}), name="channel"),
        Link("Paris->London", 1, 0, 1000, 1),
        Link("Paris->Oslo", 1, 2, 100, 1, classes=frozenset({"EF"})),
    ),
)


def said(text, network=None):
    found = review_policy([(text.replace(" | ", "\n"), "p")], network).diagnostics
    return [f"{x.severity}[{x.code}] {x.message}; {x.suggestion}" for x in found]


@pytest.mark.parametrize(
    "text",
    [
        "If Ingress=A then Set MaxHops 2 | If Egress=A then Set MaxHops 3",
        "If Ingress=A then Set MaxHops 2 | If not Egress=A then Set MaxHops 3",
        "Set Exponent 2 | If maxLinkLoad > 80% then Set Exponent 4",
        "Set Exponent 2 | Rule priority 1: If maxLinkLoad >= 0% then Set Exponent 4",
        "Set MaxDelay 1s | Set MaxDelay 1000ms",
        "Dimension every 6h | Dimension every Sunday at 20:00",
        "Allocate min 60%",
        "Allocate min 60% | If OA=EF then Allocate min 70%",
        "Allocate max 30% | If OA=EF then Allocate min 40% max 50%",
        "If OA=EF then Allocate min 50% max 10M",
        "If OA in {A, B, C, D, E, F, G, H, I, J} then Allocate min 10%",
        "If OA=EF then Allocate min 60% | Rule priority 1: If OA=BE then Allocate min 60%",
        "SetupLSP A-10G-core-B 1M | Avoid Node core | If Ingress=10G-core then Set MaxHops 2",
        "If Period=default then Set MaxHops 2",
    ],
)
def test_no_alarm(text):
    assert said(text) == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("If OA=EF then Set MaxHops 2 | If Ingress=L then Set MaxHops 3", "for OA=EF, Ingress=L;"),
        (
            "If Ingress in {A, B} then Set MaxHops 2 | If Egress=A then Set MaxHops 3",
            "Ingress=B, E",
        ),
        ("Set HoldDown 5min | Set HoldDown 6min", "both hold in every case"),
        (
            "If classLoad > 60% for 1min then Increase Allocation by 1% | "
            "If classLoad < 70% for 9min then Decrease Allocation by 1%",
            "classLoad = 65%",
        ),
        (
            "If unplacedDemand > 0 then Increase MaxPaths by 1 | "
            "If unplacedDemand < 1G then Decrease MaxPaths by 1",
            "unplacedDemand = 500Mbps",
        ),
        ("Allocate min 2G max 1G", "conflicts with itself: the minimum is above the maximum"),
        ("If OA in {A, B, C} then Allocate min 34%", "add up to 102%"),
        ("SetupLSP nyc-1-den-3-chi-2 1M, Avoid Node den-3", "uses node den-3"),
        ("Set Exponent 3 | Set Exponent 4 | If then", "gets two values"),
        ("If maxLinkLoad > 100% then Set Exponent 3", "[never-fires]"),
        ("If Ingress=A and Egress=A then Set MaxHops 3", "same Ingress and Egress"),
        ("Rule priority 1: Set Exponent 2 | If maxLinkLoad > 1% then Set Exponent 4", "never-wins"),
        ("If Period=day then Set MaxHops 2", "warning[unknown-name]"),
        ("Period day Mon 8:00-9:00 | If Period=dya then Set MaxHops 2", "error[unknown-name]"),
        ("Rule gold: Set MaxHops 2 | If Source=10.0.0.0/8 then UseLSP gold", "has a SetupLSP"),
    ],
)
def test_alarm(text, words):
    assert words in said(text)[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("If Ingress=Londn then Set MaxHops 2", r"error\[unknown-name.*did you mean London"),
        ("Avoid Node Pariss", "did you mean Paris"),
        ("Drain Link London-Oslo", "no link between London and Oslo"),
        ("If Link=chanel then Allocate max 5%", "did you mean channel"),
        ("SetupLSP London-Oslo 1M", r"error\[broken-path"),
        ("SetupLSP London-Paris-London 1M", "loop"),
        ("SetupLSP London-Paris 900G", r"warning\[broken-path.*London->Paris has only"),
        ("SetupLSP A-B-C 1M", r"error\[ambiguous-path"),
        ("Avoid Color rde", r"warning\[unknown-name.*did you mean red"),
        ("Avoid Srlg duct", r"warning\[unknown-name"),
    ],
)
def test_names_are_faults_for_the_check_but_do_not_stop_a_plan(text, words):
    (only,) = said(text, NETWORK)
    assert re.search(words, only)
    assert for_network(parse_policy(text, "p"), NETWORK).rules


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("If OA=EF then Allocate min 50% max 200M", "on a link of 1 G"),
        ("If OA=EF then Allocate min 200M", "Link=Paris->Oslo"),
        ("SetupLSP London-Paris 1M\nAvoid Color red", "link London->Paris"),
        ("If Link=channel then Allocate max 5%\nIf Link=London->Paris then Allocate max 6%", "two"),
    ],
)
def test_conflicts_that_need_the_network_stop_a_plan(text, words):
    policy = parse_policy(text, "p")
    with pytest.raises(PolicyError, match=words):
        for_network(policy, NETWORK)
    assert [words in line for line in said(text, NETWORK)] == [True]


def test_a_class_without_a_queue_takes_no_minimum():
    assert said("If OA=BE then Allocate min 200M", NETWORK) == []


def test_a_conflict_stops_compilation_and_a_warning_does_not():
    (error,) = errors_of("Rule a: Set Exponent 3\nRule b: Set Exponent 4")
    assert "rule b (Set Exponent 4) conflicts with rule a at test.policy:1" in error.message
    assert parse_policy("If OA=EF and OA=BE then Set MaxHops 2", "p").rules


def test_parsed_documents_and_texts_make_one_policy():
    document, _ = parse_document("Set Exponent 3", "stored")
    review = review_policy([document, ("Set Exponent 4", "new")])
    assert [(x.code, x.at.file) for x in review.errors] == [(Code.CONFLICT, "new")]


def test_many_ordinary_rules_need_few_steps(monkeypatch):
    monkeypatch.setattr(budget, "BASE_STEPS", 0)
    monkeypatch.setattr(budget, "STEPS_PER_RULE", 2)
    lines = ["Set MaxHops 99", *(f"If Ingress=n{a} then Set MaxHops {a + 1}" for a in range(40))]
    for a in range(40):
        lines += [f"If Ingress=n{a} and Egress=m{b} then Set MaxHops {b + 1}" for b in range(40)]
    assert said("\n".join(lines)) == []


def test_tangled_rules_are_refused_at_the_limit_of_work(monkeypatch):
    monkeypatch.setattr(budget, "BASE_STEPS", 0)
    rules = (f"If maxLinkLoad > {n / 10}% then Set Exponent {n + 1}" for n in range(200))
    (error,) = errors_of("\n".join(rules))
    assert error.code == Code.LIMIT and "8,000 steps" in error.message


def test_the_manual_states_every_code_and_the_limit_of_work():
    manual = bundled("docs/policy-check.md").read_text(encoding="utf-8")
    assert all(f"| `{code}` |" in manual for code in Code)
    assert f"{budget.BASE_STEPS:,} steps plus {budget.STEPS_PER_RULE} for each rule" in manual
