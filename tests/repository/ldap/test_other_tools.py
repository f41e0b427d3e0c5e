"""An edit with ldapmodify takes effect or is a fault. It is never ignored."""

import base64

import pytest

from tests.repository.ldap.stores import groups
from tests.slapd import ROOT, WRITER
from trunkline.errors import InputError
from trunkline.repository.group_text import group_text
from trunkline.repository.store import Unavailable

TEXT = """\
Rule hot: If maxLinkLoad > 80% and OA=EF then Increase Exponent by 1
Rule drain priority 03: During 2027-01-10 2:00 to 2027-01-10 4:00 Drain Link A-B
"""
HOT, DRAIN = ("hot",), ("drain",)
LOAD, CLASS, ACTION = (("c1", "hot"), ("c2", "hot"), ("a1", "hot"))
WINDOW = ("validity", "drain")


def put(store, names, attribute, *values):
    encoded = (base64.b64encode(x.encode(errors="surrogateescape")).decode() for x in values)
    lines = [f"replace: {attribute}", *(f"{attribute}:: {value}" for value in encoded)]
    store.modify(store.dn(*names), "\n".join(lines))


@pytest.mark.parametrize(
    ("names", "attribute", "value", "old", "new"),
    [
        (LOAD, "trunklineValue", "70%", "80%", "70%"),
        (LOAD, "trunklineDuration", "5min", "80%", "80% for 5min"),
        (CLASS, "pcimConditionNegated", "TRUE", "OA", "not OA"),
        (CLASS, "pcimConditionGroupNumber", "2", "and", "or"),
        (HOT, "pcimRuleConditionListType", "2", "and", "or"),
        (HOT, "pcimRulePriority", "5", "hot", "hot priority 5"),
        (HOT, "pcimRuleName", "Hot one", "hot", '"Hot one"'),
        (DRAIN, "pcimRulePriority", "4", "03", "4"),
        (ACTION, "trunklineVerb", "decrease", "Increase", "Decrease"),
        (
            WINDOW,
            "pcimTPCTime",
            "20270110T120000/20270110T140000",
            "2:00 to 2027-01-10 4",
            "12:00 to 2027-01-10 14",
        ),
    ],
)
def test_an_edit_takes_effect(store, names, attribute, value, old, new):
    store.write(TEXT)
    version = store.read().version
    put(store, names, attribute, value)
    snapshot = store.read()
    assert (snapshot.groups, snapshot.faults) == (groups(TEXT.replace(old, new)), ())
    assert snapshot.version != version


@pytest.mark.parametrize(
    ("names", "attribute", "values"),
    [
        (CLASS, "trunklineValue", ["EF or OA=BE"]),
        (CLASS, "trunklineValue", ["EF # x"]),
        (CLASS, "trunklineValue", ["EF", "BE"]),
        (CLASS, "trunklineValue", ['"\x1b[2J"']),
        (CLASS, "trunklineTerm", ["not OA"]),
        (CLASS, "trunklineOperator", ["!="]),
        (CLASS, "trunklineDuration", ["5min"]),
        (CLASS, "pcimConditionDN", [ROOT]),
        (ACTION, "trunklineValue", ["1, Rebalance"]),
        (ACTION, "trunklineValue", ["1\nRebalance"]),
        (HOT, "pcimRuleName", ['x": Rebalance\nRule "y']),
        (HOT, "pcimRuleEnabled", ["3"]),
        (HOT, "pcimRulePriority", ["-1"]),
        (HOT, "pcimRoles", ["edge"]),
        (HOT, "pcimRuleMandatory", ["FALSE"]),
        (HOT, "trunklineCommentAbove", ["Rebalance"]),
        (HOT, "trunklineCommentBeside", ["#\nRebalance"]),
        (HOT, "trunklineCommentAbove", ["#\udcff"]),
        (WINDOW, "pcimTPCDayOfWeekMask", ["'01111100'B"]),
        (WINDOW, "pcimTPCLocalOrUtcTime", []),
        (WINDOW, "pcimTPCTime", ["20270110T020000/THISANDFUTURE"]),
        ((), "pcimGroupName", ["../a.policy"]),
        ((), "trunklineCommentBelow", ["#" * 2**22]),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_edit_is_a_fault_at_its_entry_until_the_next_commit(store, names, attribute, values):
    store.write(TEXT)
    put(store, names, attribute, *values)
    (fault,) = store.read().faults
    assert fault.at.file == store.dn(*names)
    assert str(fault).isprintable()
    store.write(TEXT)
    assert (store.read().groups, store.read().faults) == (groups(TEXT), ())


def test_a_rule_past_the_limits_of_a_file_is_a_fault(store):
    store.write(TEXT)
    put(store, CLASS, "trunklineOperator", "in")
    put(store, CLASS, "trunklineValue", *(f"c{n}" for n in range(5001)))
    assert "10,000 words" in store.read().faults[0].message


def test_an_unlinked_condition_is_a_fault(store):
    store.write(TEXT)
    put(store, HOT, "pcimRuleConditionList", store.dn(*LOAD))
    assert [fault.at.file for fault in store.read().faults] == [store.dn(*CLASS)]


def test_a_deleted_rule_is_an_error_until_its_link_goes_too(store):
    store.write(TEXT)
    store.server.client("ldapdelete", "-r", store.dn("drain"))
    with pytest.raises(Unavailable, match=r"cn=drain.* is missing.*pcimRulesAuxContainedSet"):
        store.read()
    put(store, (), "pcimRulesAuxContainedSet", store.dn("hot"))
    assert store.read().groups == groups(TEXT.splitlines()[0])


def test_another_tools_rule_is_read_kept_and_removed(store):
    store.write(TEXT)
    rule, action = store.dn("new"), store.dn("do", "new")
    store.server.modify(
        f"dn: {rule}\nobjectClass: pcimRuleInstance\npcimRuleName: new\npcimKeywords: theirs\n"
        f"pcimRuleActionList: {action}\n\n"
        f"dn: {action}\nobjectClass: pcimRuleActionAssociation\npcimActionOrder: 1\n"
        "objectClass: trunklineActionAuxClass\ntrunklineVerb: Rebalance\n",
        "-a",
    )
    put(store, (), "pcimRulesAuxContainedSet", rule, store.dn("hot"), store.dn("drain"))
    assert store.read().groups == groups(TEXT + "Rule new: Rebalance")
    store.write(TEXT + "Rule new priority 1: Rebalance")
    assert store.server.find(store.base, "(&(pcimKeywords=theirs)(pcimRulePriority=1))") == [rule]
    store.write(TEXT)
    assert store.server.find(store.base, "(cn=new)") == []


def test_an_edit_becomes_a_revision_of_its_own(store):
    store.write(TEXT)
    change = "changetype: modify\nreplace: pcimRuleEnabled\npcimRuleEnabled: 2\n"
    store.server.modify(f"dn: {store.dn('hot')}\n{change}", user=ROOT)
    edited = store.read().groups
    assert [rule.enabled for rule in edited[0].rules] == [False, True]
    assert store.write(TEXT).number == 3
    assert [revision.who for revision in store.repository.history()] == [WRITER, ROOT, WRITER]
    assert store.repository.groups_at(2) == edited


def test_a_newer_format_is_refused(store):
    store.write(TEXT)
    store.server.replace(store.head, "trunklineFormat", "2")
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        store.read()


def test_a_revision_that_had_faults_is_not_restored_in_part(store):
    store.write(TEXT)
    put(store, CLASS, "trunklineValue", "EF or OA=BE")
    store.write(TEXT)
    assert [revision.number for revision in store.repository.history()] == [1, 2, 3]
    with pytest.raises(InputError, match=r"revision 2 cannot be restored.*cn=c2,cn=hot"):
        store.repository.groups_at(2)
    assert store.repository.groups_at(3) == groups(TEXT)


@pytest.mark.parametrize("places", ["0 1", "x", "-1", "9" * 5000])
def test_places_that_do_not_fit_the_comments_are_void(store, places):
    text = "Rule hot:  # why\n  If OA=EF then Set MaxHops 4\n"
    store.write(text)
    put(store, HOT, "trunklineSpelling", f"comments={places}")
    (group,) = store.read().groups
    assert group_text(group) == "Rule hot: If OA=EF then Set MaxHops 4  # why\n"
