"""Text to entries and back loses nothing."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.repository.ldap.stores import groups
from trunkline.errors import InputError
from trunkline.repository.group_text import group_text
from trunkline.repository.ldap.changes import wanted_entries
from trunkline.repository.ldap.ordering import spaced
from trunkline.repository.ldap.snapshots import SnapshotReader
from trunkline.repository.ldap.tree import Tree

ACTIONS = """Set Objective MinMax|Set Tolerance 0.1%|Set HopEstimate Percentile 80|Avoid Color red
Set SpareCapacity {EF 20%, AF1 30 %}|Set TimeZone Europe/London|Increase Allocation by 10%
Decrease Exponent by 1|SetupLSP 4-9-7-6 2.5 Gbps|SetupLSP nyc-1 -> "New York" 1M|Avoid Link C - D
Avoid Node min|Avoid Srlg duct-7|Overprovision 20%|Allocate min 10% max 10%|Allocate max 2 G
Protect Node|Dimension every Sunday at 20:00|Dimension every 6 h|Period day Mon-Fri 08:00-18:00
Drain Link A->B#2|Rebalance|Redimension|Alert "{0} a \\"hot\\"  link "|UseLSP gold|Alert ""
AutoSize every 30 min|Set MinResize 5 %|Set MaxSize 2 G|Set Unheard of|Set Exponent -1"""
COMPARISONS = """OA=EF|class=af1|Ingress="New York"|Ingress in {A, a, A, "A", " A"}|Egress in {s}
Link=A->B|Link in {A-B, "x" - y}|Source=192.0.2.0/24|linkLoad > 85% for 10 min|Ingress=then
maxLinkLoad <= 80 %|Ingress="{1}é"|unheard >= -3"""
WINDOWS = ["2027-01-10 02:00 to 2027-01-10 04:00", "2027-01-10 2:00 to 2027-12-31 24:00"]
NAMES = ["gold", "Gold", "gold ", " gold", "go  ld", "go ld", "a,b=c+d", "*", "(x)", 'q\\"', "é"]
NAMES += ["É", "ß", "ss", "#1", "\\\\2C", "priority", "x" * 300, "ﬁ", "fi"]


def one_of(choices):
    return st.sampled_from(choices.replace("\n", "|").split("|"))


conditions = st.recursive(
    one_of(COMPARISONS),
    lambda inner: (
        inner.map("not {}".format)
        | st.builds(
            lambda word, parts: f"({f' {word} '.join(parts)})",
            st.sampled_from(["and", "or"]),
            st.lists(inner, min_size=2, max_size=3),
        )
    ),
    max_leaves=14,
)
comments = st.text(st.characters(codec="utf-8", exclude_characters="\0\r\n\ufeff"), max_size=6).map(
    "#{}".format
)
loose = st.lists(comments | st.just(""), max_size=3).map(lambda x: "".join(f"{y}\n" for y in x))


@st.composite
def policies(draw):
    text = ""
    for name in draw(st.lists(st.none() | st.sampled_from(NAMES), max_size=4)):
        header = (f' "{name}"' if name else "") + draw(
            st.sampled_from(["", " priority 0", " priority 7", " priority 007"])
        )
        text += draw(loose) + (f"Rule{header}: " if header else "")
        text += draw(loose) if header else ""
        text += draw(
            st.just("")
            | st.sampled_from(WINDOWS).map("During {} ".format)
            | st.builds("If {} {}\n  then ".format, conditions, comments | st.just(""))
        )
        text += ", ".join(draw(st.lists(one_of(ACTIONS), min_size=1, max_size=3)))
        text += f" {draw(comments | st.just(''))}\n"
    (group,) = groups(text + draw(loose), draw(st.sampled_from(["a.policy", "A, b.policy"])))
    return (
        replace(group, rules=tuple(replace(x, enabled=draw(st.booleans())) for x in group.rules)),
    )


@settings(max_examples=150)
@given(policies())
def test_entries_give_the_same_tree(written):
    snapshot = SnapshotReader().snapshot(Tree(wanted_entries("cn=policy,o=x", written, {})))
    assert (snapshot.groups, snapshot.faults) == (written, ())
    assert group_text(*snapshot.groups) == group_text(*written)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(written=policies())
def test_a_server_gives_the_same_tree_whatever_it_held_before(store, written):
    revision = store.repository.commit(store.repository.read(missing_ok=True), written, "")
    snapshot = store.read()
    assert (snapshot.groups, snapshot.faults) == (written, ())
    assert store.repository.groups_at(revision.number) == written


def test_names_that_a_directory_would_fold_stay_apart(store):
    text = "".join(f'Rule "{name}": Rebalance\n' for name in NAMES)
    store.write(text)
    assert store.read().groups == groups(text)
    assert len(store.server.find(store.base, "(objectClass=pcimRule)")) == len(NAMES)


def test_the_deepest_condition_fits(store):
    text = "If " + "OA=EF or OA=BE and (" * 32 + "OA=EF or OA=BE" + ")" * 32 + " then Rebalance"
    store.write(text)
    assert store.read().groups == groups(text)
    store.write("")
    assert store.server.find(store.head, "(objectClass=*)") == [store.head, store.dn()]


def test_the_standard_attributes_carry_the_rule(store):
    store.write(
        "Rule cnf priority 9:\n"
        "If OA=EF and (Ingress=A or not linkLoad > 85% for 1min) then Rebalance\n"
        "Rule drain: During 2027-01-10 02:00 to 2027-01-10 24:00 Drain Link A-B"
    )
    expected = {
        store.dn("cnf"): "(pcimRuleName=cnf)(pcimRulePriority=9)(pcimRuleConditionListType=2)",
        store.dn("c3", "cnf"): "(pcimConditionGroupNumber=2)(pcimConditionNegated=TRUE)"
        "(trunklineTerm=linkLoad)(trunklineOperator=>)(trunklineValue=85%)(trunklineDuration=1min)",
        store.dn("validity", "drain"): "(objectClass=pcimTPCAuxClass)"
        "(pcimTPCTime=20270110T020000/20270111T000000)",
        store.dn(): "(objectClass=pcimGroup)(pcimGroupName=a.policy)",
    }
    for dn, matching in expected.items():
        assert store.server.find(store.base, f"(&{matching})") == [dn]


@pytest.mark.parametrize("text", ["Rule priority high: Rebalance", "During a b to c d Rebalance"])
def test_what_has_no_standard_form_is_refused(store, text):
    with pytest.raises(InputError, match=r"high|not a date"):
        store.write(text)
    assert store.repository.read(missing_ok=True).groups == ()


@given(st.lists(st.none() | st.integers(-5, 5) | st.integers(), max_size=12))
def test_rules_are_numbered_in_order(before):
    after = spaced(before)
    assert len(after) == len(before)
    assert all(low < high for low, high in pairwise(after))


def test_moving_or_adding_a_rule_renumbers_no_other():
    assert spaced([None, 300, 100, None, 200])[2::2] == [100, 200]
