import random
import re

import pytest

from trunkline.policy.formatter import WIDTH, document_text, statement_text
from trunkline.policy.naming import name_rules
from trunkline.policy.parser import parse_document

NAMES = ("4", "then", "Set", "If", "min", "10G-core", '"New York"', r'"a \" # b"', "“Zürich”", "-4")
ACTIONS = (
    "set maxpaths 4",
    "Set Nonsense @",
    "Set MaxDelay 40 ms",
    "Set HopEstimate percentile 80",
    "Set SpareCapacity { ef 20% , AF1 30 % }",
    "increase Exponent by 1",
    "SetupLSP 4-9-7-6 2Mbps",
    "SetupLSP @ -> @ -> @ 2.5 Gbps",
    "Avoid Link @ - @",
    "avoid node @",
    "Allocate min 10% max 2G",
    "Protect srlg",
    "Dimension every Sunday at 20:00",
    "Period @ Mon-Fri 08:00-18:00",
    "Drain Link A->B#2",
    "Rebalance",
    "Alert @",
    "AutoSize every 30 min",
)
LEAVES = ("oa = ef", "Ingress = @", "Link = @ -> @", "linkLoad > 85% for 10min", "x <= 3")


def condition(rng, depth):
    shape = rng.randrange(6 if depth else 2)
    if shape < 2:
        many = f"Egress in {{ {' , '.join('@' * rng.choice((1, 3, 25)))} }}"
        return rng.choice((*LEAVES, many))
    parts = [condition(rng, depth - 1) for _ in range(rng.randint(2, 3))]
    return (
        f"not {parts[0]}",
        f"( {' or '.join(parts)} )",
        f"( {' AND '.join(parts)} )",
        " and ".join(parts),
    )[shape - 2]


def statement(rng):
    header = rng.choice(("", "", "rule @ :", "Rule priority 3 :", 'Rule "priority" priority 1 :'))
    guards = ("", f"if {condition(rng, 2)} THEN", "during 2027-01-10 02:00 to 2027-01-10 04:00")
    actions = " , ".join(rng.choices(ACTIONS, k=rng.choice((1, 1, 2, 6))))
    gaps = (" ", "\t ", "\n", " # beside\n", "\n\n  # alone\n#1\n ")
    weights = (rng.choice((4, 400)), 1, 1, 1, 1)
    text = "".join(
        (rng.choice(NAMES) if word == "@" else word) + rng.choices(gaps, weights)[0]
        for word in f"{header} {rng.choice(guards)} {actions}".split()
    )
    return (
        rng.choice(("", "\n\n", "# above\n", "\n # above\n\n")) + text + rng.choice(("", "# end"))
    )


def parsed(text):
    document, errors = parse_document(text, "p")
    assert not errors, text
    return document


def comments(text):
    return re.findall(r"#(?: (?:above|beside|alone|end)|1)", text)


def test_formatting_keeps_the_tree_the_comments_and_the_names_and_is_idempotent():
    rng, tried = random.Random(1), 0
    for _ in range(1500):
        text = "\n".join(statement(rng) for _ in range(rng.randint(1, 2)))
        document, errors = parse_document(text, "p")
        if errors:  # A line break in the wrong place ends the statement.
            continue
        tried += 1
        formatted = document_text(document)
        again = parsed(formatted)
        assert again == document, text
        assert document_text(again) == formatted, text
        assert comments(formatted) == comments(text)
        assert name_rules(again.statements)[0] == name_rules(document.statements)[0]
        assert all(len(line) <= WIDTH for line in formatted.split("\n") if "#" not in line)
    assert tried > 700


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# only a comment\n",
        "If OA=EF and Ingress=4 and Egress=6 then SetupLSP 4-9-7-6 2Mbps\n",
        "Set Exponent 2      # one\nSet Tolerance 0.1%  # two\n\n# below\n",
        "Rule voice priority 10:\n"
        '  If OA=EF and (Ingress=London or Ingress in {Paris, "New York"}) and not Egress=Oslo\n'
        "  then Set MaxDelay 40ms, Protect Node\n",
        "Rule a:     # why\n  If OA=EF  # who\n  # what\n  then Set MaxHops 2,  # short\n"
        "    Protect Link\n",
    ],
)
def test_the_standard_layout_stays(text):
    assert document_text(parsed(text)) == text


def test_layout_and_the_case_of_keywords_are_mended():
    document = parsed("\n\n#x\nif(oa = ef)\n THEN set maxhops 2 ,protect node\n\n\n\nrebalance\n\n")
    first = "#x\nIf OA=EF then Set MaxHops 2, Protect Node"
    assert document_text(document) == f"{first}\n\nRebalance\n"
    assert list(map(statement_text, document.statements)) == [first, "Rebalance"]
