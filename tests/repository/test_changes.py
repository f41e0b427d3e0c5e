"""Merging, checking and the difference, which need no store."""

import random

from tests.repository.stores import groups_of, texts_of
from trunkline.policy.limits import MAX_ERRORS
from trunkline.policy.printer import body_text
from trunkline.repository.changes import applying, disabling, enabling, removing
from trunkline.repository.content import rules_of
from trunkline.repository.store import Snapshot


def content(**texts):
    return Snapshot(groups_of(**texts), "")


def table(groups):
    return {
        rule.name: (group.name, body_text(rule.statement), rule.enabled)
        for group in groups
        for rule in group.rules
    }


def test_apply_agrees_with_a_dictionary_and_a_second_time_changes_nothing():
    chance, base, model = random.Random(4), content(), {}
    for _ in range(300):
        group, prune = chance.choice("abc"), chance.random() < 0.3
        texts = {
            f"r{n}": f"If Ingress=N{n} then Set MaxHops {chance.randint(1, 3)}"
            for n in chance.sample(range(9), chance.randint(1, 4))
        }
        files = content(**{group: "\n\n".join(f"Rule {x}: {text}" for x, text in texts.items())})
        file = f"{group}.policy"
        applied = {x: (file, text, model.get(x, [True])[-1]) for x, text in texts.items()}
        model = {x: row for x, row in model.items() if not (prune and row[0] == file)} | applied
        base = Snapshot(applying(base, files, prune=prune).groups, "")
        assert table(base.groups) == model
        assert not applying(base, files, prune=prune).changes_anything
        assert groups_of(**texts_of(base.groups)) == base.groups
        name, enabled = chance.choice(sorted(model)), chance.random() < 0.5
        base = Snapshot((enabling if enabled else disabling)(base, [name]).groups, "")
        model[name] = (*model[name][:2], enabled)


def test_a_replaced_rule_keeps_its_place():
    base = content(a="Rule x: Set MaxHops 1\nRule y: Set MaxPaths 1\nRule z: Set Exponent 2")
    proposal = applying(base, content(a="Rule y: Set MaxPaths 2"))
    assert [rule.name for rule in rules_of(proposal.groups)] == ["x", "y", "z"]
    assert [one.rule.name for one in proposal.leftovers] == ["x", "z"]
    assert proposal.what == "change y"


def test_identical_unnamed_rules_keep_their_names_groups_and_states():
    text = "Set MaxHops 9\n"
    base = content(a=text, b=text * 2)
    first, second, third = table(base.groups)
    base = Snapshot(disabling(base, [second]).groups, "")
    assert [*table(base.groups)] == [first, second, third]
    for files in (content(b=text * 2), content(a=text), content(a=text, b=text * 2)):
        assert not applying(base, files, prune=True).changes_anything
    assert removing(base, [second]).what == f"rename {third}; remove {second}"


def test_a_removal_keeps_comments_that_stand_apart():
    base = content(a="# File\n\n# Own\nRule x: Set MaxHops 1\n\nRule y: Set MaxPaths 1")
    assert texts_of(removing(base, ["x"]).groups) == {"a": "# File\n\nRule y: Set MaxPaths 1\n"}


def test_a_broken_store_can_be_mended_one_rule_at_a_time():
    for count in (3, MAX_ERRORS + 5):
        for body in ("Set Exponent 0", "Set MaxHops {}"):
            text = "".join(f"Rule r{n}: {body.format(n + 1)}\n" for n in range(count))
            base = content(a=text)
            assert applying(base, content(b="Set MaxPaths 2")).refusal
            for name in ("r0", "r2"):
                assert not (removing(base, [name]).refusal or disabling(base, [name]).refusal)


def test_a_removal_that_breaks_a_store_or_mends_nothing_is_refused():
    text = "Rule p: Period day daily 08:00-18:00\nIf Period=day then Set MaxHops 2\n"
    assert removing(content(a=text, b="Period night daily 20:00-23:00"), ["p"]).refusal
    assert removing(content(a="Rule x: Set MaxHops 2\nSet Exponent 0"), ["x"]).refusal


def test_a_rule_with_an_error_is_refused_unless_disabled():
    assert applying(content(), content(a="Set MaxHops 0")).refusal
    assert not applying(content(), content(a="#disabled: Set MaxHops 0")).refusal
