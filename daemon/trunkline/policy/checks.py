"""The checks that one statement must pass. Each yields what it finds."""

from collections.abc import Iterator

from trunkline.model.units import quoted
from trunkline.policy import vocabulary
from trunkline.policy.diagnostics import Code, Diagnostic, Position, either, suggest
from trunkline.policy.limits import MAX_COMPARISONS
from trunkline.policy.syntax import Action, Comparison, Name, Statement, Window
from trunkline.policy.vocabulary import SETTINGS, TERMS, Subject

Leaves = list[Comparison | Window]


def check_size(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    if len(leaves) > MAX_COMPARISONS:
        message = f"the condition has more than {MAX_COMPARISONS} comparisons, which is the limit"
        yield Diagnostic(Code.LIMIT, statement.at, message, "use 'in {...}', or split the rule")


def check_words(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    for leaf in leaves:
        if isinstance(leaf, Comparison) and leaf.term not in TERMS:
            message = f"{quoted(leaf.term)} is not a term of a condition"
            advice = suggest(leaf.term, TERMS, vocabulary.ENFORCED_TERMS)
            yield Diagnostic(Code.UNKNOWN_WORD, leaf.at, message, advice)
    for action in statement.actions:
        if action.setting is not None and action.setting not in SETTINGS:
            message = f"{quoted(action.setting)} is not a setting"
            advice = suggest(action.setting, SETTINGS, vocabulary.ENFORCED_SETTINGS)
            yield Diagnostic(Code.UNKNOWN_WORD, action.at, message, advice)


def check_support(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    for leaf in leaves:
        if isinstance(leaf, Window):
            yield _unsupported("During", leaf.at)
        elif TERMS[leaf.term].subject not in vocabulary.ENFORCED_SUBJECTS:
            yield _unsupported(f"a condition on {leaf.term}", leaf.at)
    for action in statement.actions:
        if action.verb not in vocabulary.ENFORCED_VERBS:
            yield _unsupported(action.verb, action.at)
        elif action.setting and action.setting not in vocabulary.ENFORCED_SETTINGS:
            yield _unsupported(f"{action.verb} {action.setting}", action.at)
        elif action.setting in vocabulary.ENFORCED_CHOICES:
            choice, known = action.arguments[0], SETTINGS[action.setting].choices
            enforced = vocabulary.ENFORCED_CHOICES[action.setting]
            if isinstance(choice, Name) and choice.text in known and choice.text not in enforced:
                what = f"{action.setting} {choice.text}"
                yield _unsupported(what, choice.at, f"write {either(enforced)}")


def check_comparisons(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    for leaf in leaves:
        if not isinstance(leaf, Comparison):
            continue
        term, by_name = leaf.term, leaf.operator in ("=", "in")
        if TERMS[term].read and by_name:
            yield _mistyped(leaf.at, f"{term} is a number", "compare it with >, >=, < or <=")
        elif TERMS[term].axis and not by_name:
            yield _mistyped(leaf.at, f"{term} is a name", f"write {term}=NAME or {term} in {{...}}")
        elif by_name and not all(isinstance(value, Name) for value in leaf.values):
            advice = "put a name with spaces or arrows in double quotes"
            yield _mistyped(leaf.at, f"{term} takes a name, not a path", advice)
        elif leaf.lasting and TERMS[term].subject is not Subject.LOAD:
            message = f"{term} comes from a plan and does not last for a time"
            yield _mistyped(leaf.lasting.at, message, f"remove 'for {leaf.lasting.text}'")


def check_actions(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    subjects = subjects_of(leaves)
    if Subject.RESULT in subjects and Subject.TRUNK in subjects:
        message = "the condition mixes terms about trunks with terms about the result"
        yield _mistyped(leaves[0].at, message, "write a rule for each")
        return
    seen = set()
    for action in statement.actions:
        yield from _check_action(action, subjects)
        if action.setting and action.setting in seen:
            yield _mistyped(action.at, f"the rule changes {action.setting} twice", "keep one")
        seen.add(action.setting)


def subjects_of(leaves: Leaves) -> set[Subject]:
    return {Subject.TIME if isinstance(one, Window) else TERMS[one.term].subject for one in leaves}


def _check_action(action: Action, subjects: set[Subject]) -> Iterator[Diagnostic]:
    verb, name = action.verb, action.setting
    if name is None:
        if Subject.RESULT in subjects:
            message = f"{verb} cannot depend on the result"
            yield _mistyped(action.at, message, "choose its trunk with OA, Ingress and Egress")
    elif verb != "Set" and not SETTINGS[name].read_step:
        yield _mistyped(action.at, f"{name} is not a number", f"write Set {name}")
    elif verb != "Set" and Subject.RESULT not in subjects:
        message = f"{verb} needs a condition on the result, such as maxLinkLoad > 80%"
        yield _mistyped(action.at, message, f"add one, or write Set {name}")
    elif not subjects <= SETTINGS[name].varies_by:
        message = f"{name} holds for the whole network, so it cannot depend on the trunk"
        yield _mistyped(action.at, message, "set it in a statement without this condition")


def _unsupported(
    what: str, at: Position, advice: str = "remove it or comment it out"
) -> Diagnostic:
    message = f"{what} is unsupported: this version of Trunkline cannot enforce it"
    return Diagnostic(Code.UNSUPPORTED, at, message, advice)


def _mistyped(at: Position, message: str, advice: str) -> Diagnostic:
    return Diagnostic(Code.TYPE, at, message, advice)
