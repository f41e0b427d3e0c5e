"""The checks that one statement must pass. Each yields what it finds."""

from collections.abc import Iterator

from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Code, Diagnostic, Position, either, suggest
from trunkline.policy.limits import MAX_COMPARISONS
from trunkline.policy.syntax import (
    Action,
    Comparison,
    Condition,
    Junction,
    Name,
    Not,
    Path,
    Statement,
    Window,
)
from trunkline.policy.vocabulary import (
    MEASURED,
    SETTINGS,
    TERMS,
    TRUNK,
    VERBS,
    Consumer,
    Subject,
    Usage,
)

Leaves = list[Comparison | Window]


def check_size(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    if len(leaves) > MAX_COMPARISONS:
        message = f"the condition has more than {MAX_COMPARISONS} comparisons, which is the limit"
        yield Diagnostic(Code.LIMIT, statement.at, message, "use 'in {...}', or split the rule")


def check_words(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    for leaf in leaves:
        if isinstance(leaf, Comparison) and leaf.term not in TERMS:
            message = f"{quoted(leaf.term)} is not a term of a condition"
            advice = suggest(leaf.term, TERMS)
            yield Diagnostic(Code.UNKNOWN_WORD, leaf.at, message, advice)
    for action in statement.actions:
        if action.setting is not None and action.setting not in SETTINGS:
            message = f"{quoted(action.setting)} is not a setting"
            advice = suggest(action.setting, SETTINGS)
            yield Diagnostic(Code.UNKNOWN_WORD, action.at, message, advice)


def check_comparisons(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    for leaf in leaves:
        if not isinstance(leaf, Comparison):
            continue
        term, by_name = leaf.term, leaf.operator in ("=", "in")
        if TERMS[term].read and by_name:
            yield _mistyped(leaf.at, f"{term} is a number", "compare it with >, >=, < or <=")
        elif TERMS[term].axis and not by_name:
            yield _mistyped(leaf.at, f"{term} is a name", f"write {term}=NAME or {term} in {{...}}")
        elif by_name and term != "Link" and Path in map(type, leaf.values):
            advice = "put a name with spaces or arrows in double quotes"
            yield _mistyped(leaf.at, f"{term} takes a name, not a path", advice)
        elif leaf.lasting and TERMS[term].subject not in MEASURED:
            message = f"{term} comes from a plan and does not last for a time"
            yield _mistyped(leaf.lasting.at, message, f"remove 'for {leaf.lasting.text}'")
        elif leaf.lasting and _is_negated(leaf, statement.condition):
            message = "'not' before a comparison with 'for' has two readings"
            yield _mistyped(leaf.at, message, "turn the comparison round instead")


def check_actions(statement: Statement, leaves: Leaves) -> Iterator[Diagnostic]:
    subjects = subjects_of(leaves)
    if Subject.RESULT in subjects and subjects & TRUNK:
        message = "the condition mixes terms about trunks with terms about the result"
        yield _mistyped(leaves[0].at, message, "write a rule for each")
        return
    first, changed = statement.actions[0], set()
    consumers = usage_of(first).consumers
    for action in statement.actions:
        own = usage_of(action).consumers
        if not any(consumer in own for consumer in consumers):
            message = f"{_title(action)} is for {own[0]}, but this rule is for {consumers[0]}"
            yield _mistyped(action.at, message, "write a rule for each")
            continue
        consumers = tuple(consumer for consumer in consumers if consumer in own)
        yield from _check_action(action, subjects, leaves)
        for what in _changes(action):
            if what in changed:
                yield _mistyped(action.at, f"the rule changes {what} twice", "keep one")
            changed.add(what)


def subjects_of(leaves: Leaves) -> set[Subject]:
    return set(map(_subject, leaves))


def consumer_of(statement: Statement, leaves: Leaves) -> Consumer:
    """It follows from the actions. Where they suit both controllers, the condition decides."""
    suited = usage_of(statement.actions[0]).consumers
    if len(suited) > 1:
        suited = min((usage_of(action).consumers for action in statement.actions), key=len)
    return (
        suited[-1] if len(suited) == 1 or Subject.CLASS_LOAD in subjects_of(leaves) else suited[0]
    )


def _subject(leaf: Comparison | Window) -> Subject:
    return Subject.WINDOW if isinstance(leaf, Window) else TERMS[leaf.term].subject


def usage_of(action: Action) -> Usage:
    return SETTINGS[action.setting] if action.setting else VERBS[action.verb]


def _title(action: Action) -> str:
    return f"{action.verb} {action.setting}" if action.setting else action.verb


def _changes(action: Action) -> list[str]:
    if action.verb == "Allocate":
        return [f"Allocate {side.text}" for side in action.arguments if isinstance(side, Name)]
    if action.verb in ("Overprovision", "UseLSP", "AutoSize"):
        return [action.verb]
    return [action.setting] if action.setting else []


def _is_negated(leaf: Comparison, condition: Condition | None, negated: bool = False) -> bool:
    if isinstance(condition, Not):
        return _is_negated(leaf, condition.part, not negated)
    if isinstance(condition, Junction):
        return any(_is_negated(leaf, part, negated) for part in condition.parts)
    return negated and condition is leaf


def _check_action(action: Action, subjects: set[Subject], leaves: Leaves) -> Iterator[Diagnostic]:
    verb, name, usage = action.verb, action.setting, usage_of(action)
    steps = name is not None and verb != "Set"
    needs = usage.needs or ({Subject.RESULT} if steps else set())
    if steps and not usage.read_step:
        why = "cannot be stepped" if usage.read else "is not a number"
        yield _mistyped(action.at, f"{name} {why}", f"write Set {name}")
    elif verb == "Set" and usage.read_step and not usage.read:
        advice = f"write Increase {name} by, Decrease {name} by, or Allocate"
        yield _mistyped(action.at, f"{name} cannot be set", advice)
    elif not subjects <= usage.varies_by:
        stray = next(leaf for leaf in leaves if _subject(leaf) not in usage.varies_by)
        message = f"{_title(action)} cannot depend on {_subject(stray)}"
        allowed = [term for term, what in TERMS.items() if what.subject in usage.varies_by]
        advice = f"its condition may use {either(allowed)}" if allowed else "remove the condition"
        yield _mistyped(stray.at, message, advice)
    elif needs and not needs & subjects:
        wanted = either(term for term, what in TERMS.items() if what.subject in needs)
        advice = "add one" if usage.needs else f"add one, or write Set {name}"
        yield _mistyped(action.at, f"{_title(action)} needs a condition on {wanted}", advice)


def _mistyped(at: Position, message: str, advice: str) -> Diagnostic:
    return Diagnostic(Code.TYPE, at, message, advice)
