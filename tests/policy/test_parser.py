import gc
import json
import pickle
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lark import Lark, UnexpectedInput

from tests.policy.conditions import Sample, conditions
from tests.policy.inputs import errors_of
from trunkline.policy import limits, parse_policy, tables
from trunkline.policy.diagnostics import Code, PolicyError
from trunkline.policy.parser import parse_document
from trunkline.policy.printer import body_text
from trunkline.policy.syntax import Comparison, Name, Statement
from trunkline.resources import bundled

SUPPORTED = [
    "If OA=EF and Ingress=4 and Egress=6 then SetupLSP 4-9-7-6 2Mbps",
    "If maxLinkLoad > 80% then Increase Exponent by 1",
    'If OA=EF and (Ingress=A or Ingress in {B, "New York"}) and not Egress=C then Set MaxPaths 2',
    'SetupLSP nyc-1 -> "New York" -> chi-2 2.5 Gbps',
    'SetupLSP A - "New York" - B-C 100 Mbit/s',
    "Set Objective MinMax, Set Tolerance 0.1%",
]
SUPPORTED += """\
If OA=EF then Set CostWeight 3
If OA=EF then Set MaxHops 5, Set MaxDelay 40ms, Set MaxLoss 0.01%
If OA=AF1 then Set HopEstimate Percentile 80
If OA=EF then Avoid Color red
If Ingress=A then Avoid Node B, Avoid Link C-D, Avoid Srlg duct-7
If OA=BE then Overprovision 20%
If OA=EF then Allocate min 10% max 30%
If Link=A-B and OA=AF1 then Allocate max 2Gbps
If Link=A -> B then Set SpareCapacity Equal
Set SpareCapacity Proportional
Set SpareCapacity {EF 20%, AF1 30%, BE 50%}
Set Reduction Priority
Set Objective Queueing, Set Method MixedDeviation
Set Objective Barrier, Set BarrierStrength 0.5, Set BarrierExponent 4, Set BarrierWidth 5%
If Period=day then Set BarrierWidth 200 Mbps
If maxLinkLoad > 80% then Increase BarrierStrength by 5, Increase BarrierExponent by 1
Set TimeZone Europe/London
Dimension every Sunday at 20:00
Dimension every 6h
Period day Mon-Fri 08:00-18:00
If Period=day and OA=BE then Set MaxPaths 2
During 2027-01-10 02:00 to 2027-01-10 04:00 Drain Link A-B
If linkLoad > 85% for 10min then Rebalance
If OA=AF1 and classLoad > 90% for 1min then Increase Allocation by 10%
If OA=AF1 and classLoad < 40% for 15 min then Decrease Allocation by 10%
If linkLoad > 95% for 30min then Redimension, Alert "a link is still hot"
Set Admission Exp-Load
If OA=EF then Set MaxDelay 40ms, Protect Node
Set HoldDown 5min
If OA=AF1 then AutoSize every 30min
Set LspSetup Threshold""".splitlines()
STATEMENTS = [*SUPPORTED, "If Source=192.0.2.0/24 then UseLSP gold"]


def parsed(text: str) -> tuple[Statement, ...]:
    document, errors = parse_document(text, "test.policy")
    assert errors == []
    return document.statements


@pytest.fixture(scope="module")
def lark() -> Lark:
    return Lark(tables.read_grammar(), parser="lalr", start="statement")


def test_the_saved_tables_are_those_of_the_grammar() -> None:
    saved = json.loads(bundled("grammar/policy.tables.json").read_bytes())
    assert saved == json.loads(tables.as_json(tables.compute_tables(tables.read_grammar())))


def test_an_edited_grammar_wins_over_the_saved_tables(monkeypatch: pytest.MonkeyPatch) -> None:
    edited = tables.read_grammar().replace('"Drain"i', '"Empty"i')
    monkeypatch.setattr(tables, "read_grammar", lambda: edited)
    assert tables.load_tables.__wrapped__().literals["DRAIN"] == "Empty"


@pytest.mark.parametrize("text", STATEMENTS)
def test_a_statement_prints_as_written(text: str) -> None:
    assert [body_text(statement) for statement in parsed(text)] == [text]


@pytest.mark.parametrize("text", SUPPORTED)
def test_what_is_enforced_is_accepted(text: str) -> None:
    (rule,) = parse_policy(text, "x").rules
    assert len(rule.effects) == len(rule.statement.actions) + ("min 10% max" in text)


@given(st.data())
def test_damaged_statements_are_judged_as_lark_judges_them(lark: Lark, data: st.DataObject) -> None:
    statements = STATEMENTS
    words = data.draw(st.sampled_from(statements)).split()
    place = data.draw(st.integers(0, len(words) - 1))
    spare = st.sampled_from(["(", ")", ",", "and", "not", "then", "x", "=", "->", '"q"', "5"])
    words[place : place + data.draw(st.integers(0, 1))] = data.draw(st.lists(spare, max_size=1))
    text = " ".join(words)
    try:
        lark.parse(text)
    except UnexpectedInput:
        assert not parse_document(text, "x")[0].statements
    else:
        assert len(parsed(text)) == 1


@given(conditions)
def test_printing_keeps_the_tree(sample: Sample) -> None:
    (statement,) = parsed(f"If {sample.text} then Set MaxPaths 2")
    assert parsed(body_text(statement)) == (statement,)


_PIECES = " ".join(STATEMENTS).split() + list('\n\n\n(){},:=#"\\-\x00\u201c')


@given(st.lists(st.sampled_from(_PIECES) | st.text(max_size=3), max_size=12).map(" ".join))
def test_any_text_gives_rules_or_placed_errors(text: str) -> None:
    try:
        policy = parse_policy(text, "x")
    except PolicyError as error:
        assert all(one.message and one.suggestion and one.at.line > 0 for one in error.diagnostics)
    else:
        assert len(policy.rules) == len(policy.documents[0].statements)


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *((name, name) for name in ("4", "007", "Ifrane", "then-1", "10G-core", "Zürich", "Xi'an")),
        *((name, name) for name in ("then", "OR", "in", "not", "Set", "M", "r1.lon/2", "東京")),
        ('"New York"', "New York"),
        ("\u201cNew York\u201d", "New York"),
        (r'"a \"b\" #1"', 'a "b" #1'),
        ("Zu\u0308rich", "Zürich"),
    ],
)
def test_node_names(written: str, name: str) -> None:
    (statement,) = parsed(f"If Ingress={written} then Set MaxPaths 2")
    assert isinstance(statement.condition, Comparison)
    (value,) = statement.condition.values
    assert isinstance(value, Name)
    assert value.text == name


@pytest.mark.parametrize(
    "text",
    [
        "RULE v PRIORITY 1:IF oa = ef AND ingress IN{A,Set}THEN SET maxpaths 2,SETUPLSP A->B 1G",
        "Rule v priority 1:\r\n If OA=EF\r\n\r\n\tand Ingress in {\r\n A,\r\n Set\r\n }\r\n"
        " then Set MaxPaths 2,\r\n SetupLSP A -> B 1G\r\n",
        "\ufeffRule v priority 1: If OA=EF and\nIngress in {A,\nSet} then\nSet MaxPaths 2\n"
        ", SetupLSP A\u00a0->\nB 1G",
    ],
)
def test_layout_and_letter_case_do_not_matter(text: str) -> None:
    plain = "Rule v priority 1: If OA=EF and Ingress in {A, Set} then Set MaxPaths 2, "
    assert parsed(text) == parsed(plain + "SetupLSP A -> B 1G")


def test_comments_stay_with_their_statements() -> None:
    text = (
        "# top\n\n\n# own\nIf OA=EF # a\n# b\nthen Set MaxPaths 2# c\n# next\nRebalance\n\n# end\n"
    )
    document, _ = parse_document(text, "x")
    first, second = document.statements
    assert (first.above, first.beside) == (("# top", "", "# own"), ("# a", "# b", "# c"))
    assert (second.above, second.beside, document.below) == (("# next",), (), ("", "# end"))
    assert (replace(first, above=(), beside=()),) == parsed("If OA=EF then Set MaxPaths 2")


@pytest.mark.parametrize(
    ("text", "code", "column", "words"),
    [
        ("If OA=EF than Set MaxPaths 2", Code.SYNTAX, 10, "did you mean then?"),
        ("If OA!=EF then Set MaxPaths 2", Code.SYNTAX, 6, "not TERM=NAME"),
        ("If Ingress=New York then Set MaxPaths 2", Code.SYNTAX, 16, "double quotes"),
        ('If Ingress="New then Set MaxPaths 2', Code.SYNTAX, 12, "quoted name"),
        ("If (OA=EF then Set MaxPaths 2", Code.SYNTAX, 11, "')'"),
        ("Set Exponent", Code.SYNTAX, 13, "stops short"),
        ("Set Exponent 2 Set MaxPaths 2", Code.SYNTAX, 16, "end of the line"),
        ("Set Exponent 2 and Set MaxPaths 2", Code.SYNTAX, 16, "comma"),
        ("Set Exponent 2 (P1)", Code.SYNTAX, 16, "Rule P1:"),
        ("Set Tolerance 0,5%", Code.SYNTAX, 17, "decimal point"),
        ("Exponent 2", Code.SYNTAX, 1, "Set Exponent"),
        ("Set Exponnent 2", Code.UNKNOWN_WORD, 1, "did you mean Exponent?"),
        ("Set Foo 2", Code.UNKNOWN_WORD, 1, "Tolerance, MaxPaths"),
        ("If Xyz=A then Set MaxPaths 2", Code.UNKNOWN_WORD, 4, "meanLinkLoad, unplacedDemand"),
        ("If Ingres=A then Set MaxPaths 2", Code.UNKNOWN_WORD, 4, "did you mean Ingress?"),
        ("Set Objective MinMux", Code.BAD_VALUE, 1, "did you mean MinMax?"),
        ("Set Exponent 0.5", Code.BAD_VALUE, 14, "1 or more"),
        ("Set Exponent -2", Code.BAD_VALUE, 14, "1 or more"),
        ("Set Exponent nan", Code.BAD_VALUE, 14, "not a number"),
        ("Set Exponent 1e999", Code.BAD_VALUE, 14, "too large"),
        ("Set Tolerance 0.1", Code.BAD_VALUE, 15, "0.1% or 10%"),
        ("Set Tolerance 0%", Code.BAD_VALUE, 15, "above zero"),
        ("Set Tolerance 100%", Code.BAD_VALUE, 15, "less than 100%"),
        ("Set MaxPaths 2.5", Code.BAD_VALUE, 14, "whole number"),
        ("Set MaxPaths 0", Code.BAD_VALUE, 14, "whole number"),
        ("Rule a priority high: Set MaxPaths 1", Code.BAD_VALUE, 17, "whole number"),
        ('Rule "": Set MaxPaths 1', Code.BAD_VALUE, 1, "empty"),
        ("SetupLSP A 2M", Code.BAD_VALUE, 10, "one node"),
        ("SetupLSP A-B 2ms", Code.BAD_VALUE, 14, "not a unit of bandwidth"),
        ("SetupLSP A-B -2M", Code.BAD_VALUE, 14, "negative"),
        ("If OA=EF then Set Exponent 3", Code.TYPE, 4, "cannot depend on the class"),
        ("Increase Exponent by 1", Code.TYPE, 1, "needs a condition on maxLinkLoad"),
        ("If maxLinkLoad > 1% then Increase Objective by 1", Code.TYPE, 26, "not a number"),
        ("If maxLinkLoad > 1% then SetupLSP A-B 1", Code.TYPE, 4, "cannot depend"),
        ("If maxLinkLoad > 1% and OA=EF then Set MaxPaths 1", Code.TYPE, 4, "mixes"),
        ("If maxLinkLoad = 80% then Set MaxPaths 1", Code.TYPE, 4, "is a number"),
        ("If maxLinkLoad > 1% for 5min then Set MaxPaths 1", Code.TYPE, 25, "remove 'for 5min'"),
        ("If Ingress > 4 then Set MaxPaths 1", Code.TYPE, 4, "is a name"),
        ("If Ingress=A->B then Set MaxPaths 1", Code.TYPE, 4, "not a path"),
        ("Set MaxPaths 1, Set MaxPaths 2", Code.TYPE, 17, "twice"),
        ("Allocate min 1%, Allocate min 2%", Code.TYPE, 18, "twice"),
        ("If Link=A-B then Set MaxPaths 2", Code.TYPE, 4, "cannot depend on the link"),
        ("If Ingress=A then Allocate min 1%", Code.TYPE, 4, "may use OA, Class, Link or Period"),
        ("If OA=EF then Set SpareCapacity Equal", Code.TYPE, 4, "may use Link or Period"),
        ("If OA=EF then Set Reduction Priority", Code.TYPE, 4, "may use Period"),
        ("If OA=EF then Set TimeZone UTC", Code.TYPE, 4, "remove the condition"),
        ("If OA=EF then Drain Link A-B", Code.TYPE, 4, "cannot depend on the class"),
        ("During 2027-01-10 02:00 to 2027-01-10 04:00 Avoid Node A", Code.TYPE, 1, "time window"),
        ("Set MaxHops 3, Drain Link A-B", Code.TYPE, 16, "is for the scheduler"),
        ("If linkLoad > 1% then Set MaxHops 3", Code.TYPE, 4, "measured load"),
        ("If maxLinkLoad > 1% then Increase MaxHops by 1", Code.TYPE, 26, "cannot be stepped"),
        ("If classLoad > 1% then Set Allocation 5%", Code.TYPE, 24, "cannot be set"),
        ("If not linkLoad > 1% for 1min then Rebalance", Code.TYPE, 8, "two readings"),
        ("Rebalance", Code.TYPE, 1, "needs a condition on linkLoad"),
        ("UseLSP gold", Code.TYPE, 1, "needs a condition on Source"),
        ("If Source=192.0.2.1/24 then UseLSP gold", Code.BAD_VALUE, 11, "address prefix"),
        ("Set CostWeight 0", Code.BAD_VALUE, 16, "0.001 to 1000"),
        ("Set MaxLoss 200%", Code.BAD_VALUE, 13, "0% to 100%"),
        ("Set MaxDelay 4Gbps", Code.BAD_VALUE, 14, "unit"),
        ("Set HopEstimate Percentile 101", Code.BAD_VALUE, 28, "0 to 100"),
        ("Overprovision 20", Code.BAD_VALUE, 15, "percent sign"),
        ("Allocate max 101%", Code.BAD_VALUE, 14, "0% to 100%"),
        ("Set SpareCapacity {EF 60%, BE 50%}", Code.BAD_VALUE, 1, "110%"),
        ("Set SpareCapacity {EF 1%, ef 2%}", Code.BAD_VALUE, 27, "two shares"),
        ("Avoid Link A -> B -> C", Code.BAD_VALUE, 12, "not a link"),
        ("Set TimeZone Europe/Londn", Code.BAD_VALUE, 14, "Europe/London"),
        ("Set TimeZone localtime", Code.BAD_VALUE, 14, "not a time zone"),
        ("Period default Mon 08:00-09:00", Code.BAD_VALUE, 8, "another name"),
        ("Period p Mo 08:00-09:00", Code.BAD_VALUE, 10, "not a day"),
        ("Period p Mon 08:00-08:00", Code.BAD_VALUE, 14, "00:00-24:00"),
        ("Period p Mon 24:00-08:00", Code.BAD_VALUE, 14, "time of day"),
        ("During 2027-02-30 02:00 to 2027-03-01 04:00 Drain Link A-B", Code.BAD_VALUE, 1, "a date"),
        ("During 2027-01-10 02:00 to 2027-01-10 02:00 Drain Link A-B", Code.BAD_VALUE, 1, "after"),
        ("Dimension every 0s", Code.BAD_VALUE, 17, "1s to 366d"),
    ],
)
def test_an_error_says_where_and_how_to_mend(
    text: str, code: Code, column: int, words: str
) -> None:
    (error,) = errors_of(f"# first\n{text}\nSet Exponent 3\n")
    assert (error.code, error.at) == (code, ("test.policy", 2, column, text))
    assert words in str(error)


def test_a_forgotten_comma_does_not_make_an_action_unconditional() -> None:
    rule = "Rule a:\n  If OA=EF then SetupLSP A-B 1M\n"
    (error,) = errors_of(rule + "  Set MaxPaths 2")
    assert (error.at.line, "comma" in error.suggestion) == (3, True)
    assert len(parsed(rule + "Set MaxPaths 2")) == len(parsed(rule + "\n  Set MaxPaths 2")) == 2


def test_one_run_reports_every_statement_once() -> None:
    text = (
        "Set Exponent 0\nRule a:\n If OA EF\n then Set MaxPaths 2\nIf OA=EF then\nRule b: Set X 1"
    )
    with pytest.raises(PolicyError) as caught:
        parse_policy(text + "\nRule b: Set MaxPaths 2", "f")
    lines = str(caught.value).splitlines()
    assert [line.split(": ")[0] for line in lines] == ["f:1", "f:3", "f:5", "f:6", "f:7"]
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def _rule(condition: str) -> str:
    return f"If {condition} then Set MaxPaths 2"


_CROSSED = " and ".join(
    "(" + " or ".join(f"({term}={term}{n} and not OA=X{n})" for n in range(40)) + ")"
    for term in ("Ingress", "Egress")
)
TOO_MUCH = {
    "parentheses": _rule("(" * 2000 + "OA=EF" + ")" * 2000),
    "negations": _rule("not " * 33 + "OA=EF"),
    "nesting over lines": "If\n" + "(\n" * 100_000,
    "tokens": _rule("Ingress in {" + "A," * 1_000_000 + "B}"),
    "comparisons": _rule(" or ".join(["OA=EF"] * 501)),
    "cases": _rule(_CROSSED),
    "path": "SetupLSP " + "A-" * 100_000 + "B 1M",
    "size": "#" * (limits.MAX_FILE_BYTES + 1),
}


@pytest.mark.parametrize("what", TOO_MUCH)
def test_limits(what: str) -> None:
    assert [error.code for error in errors_of(TOO_MUCH[what])] == [Code.LIMIT]


def test_a_refusal_leaves_the_garbage_collector_running() -> None:
    errors_of("Set")
    assert gc.isenabled()


def test_the_deepest_allowed_nesting_works() -> None:
    condition = "OA=A or OA=B and (" * 32 + "OA=EF" + ")" * 32
    assert len(parse_policy(_rule(condition), "x").rules) == 1


def test_reading_stops_at_the_limits_on_rules_and_errors(monkeypatch: pytest.MonkeyPatch) -> None:
    assert len(errors_of("Set x y z\n" * 5000)) == limits.MAX_ERRORS
    monkeypatch.setattr(limits, "MAX_RULES", 3)
    (error,) = errors_of("Set Exponent 2\n" * 10)
    assert (error.code, error.at.line) == (Code.LIMIT, 4)


def test_an_unnamed_rule_keeps_its_name_and_shares_it_with_no_other() -> None:
    (alone,) = parse_policy("If maxLinkLoad > 80% then Increase Exponent by 1", "a").rules
    again = "if MAXLINKLOAD>80%\nthen increase exponent by 1 # why\n"
    names = [rule.name for rule in parse_policy(f"Set MaxPaths 2\n{again}{again}", "b").rules]
    assert alone.name == "rule-4508f267c2"  # Plans on disk refer to it.
    assert names[1:] == [alone.name, f"{alone.name}-2"]
