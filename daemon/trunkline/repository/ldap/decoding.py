"""Entries to a rule. Every function raises PolicyError, at the DN of the entry at fault."""

import re
from contextlib import suppress

from trunkline.model.units import quoted
from trunkline.policy import limits, quantities, times
from trunkline.policy.diagnostics import Code, Position
from trunkline.policy.syntax import (
    Action,
    Comparison,
    Condition,
    Junction,
    Not,
    Quantity,
    Statement,
    Window,
)
from trunkline.repository.ldap import wording
from trunkline.repository.ldap.encoding import DISABLED, DNF, ENABLED, LOCAL_TIME, OUTER_AND_INNER
from trunkline.repository.ldap.entries import ACTION, CONDITION, OPERAND, RULE, VALIDITY, Entry
from trunkline.repository.ldap.tree import Tree
from trunkline.repository.ldap.wording import piece

_NOWHERE = Position("", 1, 1, "")
_COMPARES = ("=", "in", "<", "<=", ">", ">=")
_MOMENT = r"([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})00"
_MAX_DEPTH = 2 * limits.MAX_NESTING + 2
"""Each bracket can hold an `and` within an `or`. The parser applies the exact limit."""


def read_rule(tree: Tree, entry: Entry) -> tuple[Statement, bool]:
    """The statement, and whether it is enabled."""
    RULE.check(entry)
    enabled = _choice(entry, "pcimRuleEnabled", (ENABLED, DISABLED), ENABLED) == ENABLED
    _choice(entry, "pcimRuleMandatory", ("TRUE",), "TRUE")
    _choice(entry, "pcimRuleSequencedActions", ("1", "2", "3"), "3")
    conditions, actions, periods = tree.linked(
        entry, "pcimRuleConditionList", "pcimRuleActionList", "pcimRuleValidityPeriodList"
    )
    if not actions:
        raise entry.fault("the rule has no action", "link one in pcimRuleActionList")
    if len(periods) + bool(conditions) > 1:
        message = "a validity period cannot be combined with conditions or with another period"
        raise entry.fault(message, "keep one of them", Code.UNSUPPORTED)
    actions.sort(key=lambda action: action.number("pcimActionOrder", 0))
    name = entry.get("pcimRuleName") or None
    draft = Statement(
        None if name == _spelling(entry, "unnamed") else name,
        _priority(entry),
        _window(tree, periods[0]) if periods else _normal_form(tree, entry, conditions),
        tuple([_action(tree, action) for action in actions]),
        (),
        (),
        _NOWHERE,
    )
    above, beside = entry.ordered("trunklineCommentAbove"), entry.ordered("trunklineCommentBeside")
    places = _spelling(entry, "comments") or ""
    statement = wording.parse_rule(entry, wording.code_text(draft), above, beside, places)
    if statement.actions[0].verb.lower() != draft.actions[0].verb.lower():
        raise actions[0].fault("trunklineVerb is not an action", "write one such as Set")
    if statement.name is not None and not statement.name.strip():
        raise entry.fault("pcimRuleName is blank", "write a name")
    return statement, enabled


def _choice(entry: Entry, attribute: str, allowed: tuple[str, ...], default: str = "") -> str:
    value = entry.get(attribute, default)
    if value not in allowed:
        found = quoted(value) if attribute in entry.attributes else "absent"
        message = f"{attribute} is {found}, which Trunkline cannot honour"
        raise entry.fault(message, f"set it to {' or '.join(allowed)}", Code.UNSUPPORTED)
    return value


def _spelling(entry: Entry, of: str) -> str | None:
    for value in entry.attributes.get("trunklineSpelling", ()):
        key, _, written = value.partition("=")
        if key == of:
            return written
    return None


def _priority(entry: Entry) -> Quantity | None:
    text = entry.get("pcimRulePriority")
    try:
        number = quantities.priority(text or "0")
    except ValueError as error:
        message, _, advice = str(error).rpartition("; ")
        raise entry.fault(f"pcimRulePriority {message}", advice) from None
    text = text if number else ""
    written = _spelling(entry, "priority")
    with suppress(ValueError):
        if written and quantities.priority(written) == number:
            text = written
    return Quantity(text, _NOWHERE) if text else None


def _normal_form(tree: Tree, rule: Entry, entries: list[Entry]) -> Condition | None:
    form = _choice(rule, "pcimRuleConditionListType", tuple(OUTER_AND_INNER), DNF)
    outer, inner = OUTER_AND_INNER[form]
    groups: dict[int, list[Condition]] = {}
    for entry in entries:
        CONDITION.check(entry)
        number = entry.number("pcimConditionGroupNumber")
        groups.setdefault(number, []).append(_condition(tree, entry, 0))
    parts = [_joined(inner, groups[number]) for number in sorted(groups)]
    return _joined(outer, parts) if parts else None


def _joined(operator: str, parts: list[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else Junction(operator, tuple(parts))


def _condition(tree: Tree, entry: Entry, depth: int) -> Condition:
    (operands,) = tree.linked(entry, "trunklineOperandList")
    operator = entry.get("trunklineOperator").lower()
    condition: Condition
    if operator in _COMPARES and not operands:
        condition = _comparison(entry, operator)
    elif operator in ("and", "or") and operands:
        if entry.attributes.keys() & {"trunklineTerm", "trunklineValue", "trunklineDuration"}:
            raise entry.fault("a junction has a term, a value or a duration", "delete them")
        if depth > _MAX_DEPTH:
            message = f"the condition nests more than {limits.MAX_NESTING} deep, which is the limit"
            raise entry.fault(message, "split it into parts", Code.LIMIT)
        for operand in operands:
            OPERAND.check(operand)
        condition = _joined(operator, [_condition(tree, one, depth + 1) for one in operands])
    else:
        advice = "write and or or" if operands else f"write one of {' '.join(_COMPARES)}"
        raise entry.fault(f"trunklineOperator cannot be {quoted(operator)} here", advice)
    negated = _choice(entry, "pcimConditionNegated", ("TRUE", "FALSE")) == "TRUE"
    return Not(condition) if negated else condition


def _comparison(entry: Entry, operator: str) -> Comparison:
    is_threshold = operator not in ("=", "in")
    values = _values(entry, wording.QUANTITY if is_threshold else wording.OPERAND)
    if not values or (len(values) > 1 and operator != "in"):
        message = f"trunklineValue has {len(values)} values"
        raise entry.fault(message, "give it one, or several with the operator 'in'")
    lasting = None
    if duration := entry.get("trunklineDuration"):
        if not is_threshold:
            raise entry.fault(f"'{operator}' takes no trunklineDuration", "delete it")
        lasting = Quantity(piece(entry, "trunklineDuration", duration, wording.QUANTITY), _NOWHERE)
    return Comparison(_word(entry, "trunklineTerm"), operator, values, lasting, _NOWHERE)


def _action(tree: Tree, entry: Entry) -> Action:
    ACTION.check(entry)
    tree.linked(entry)
    verb = _word(entry, "trunklineVerb")
    setting = _word(entry, "trunklineSetting") if "trunklineSetting" in entry.attributes else None
    verb = "Set" if verb.lower() == "set" else verb
    return Action(verb, setting, _values(entry, wording.ARGUMENT), _NOWHERE)


def _word(entry: Entry, attribute: str) -> str:
    return piece(entry, attribute, entry.get(attribute), wording.WORD).strip()


def _values(entry: Entry, shape: str) -> tuple[Quantity, ...]:
    """A Quantity prints as it is, and the parser then finds what each value really is."""
    texts = entry.ordered("trunklineValue")
    return tuple([Quantity(piece(entry, "trunklineValue", x, shape), _NOWHERE) for x in texts])


def _window(tree: Tree, entry: Entry) -> Window:
    VALIDITY.check(entry)
    tree.linked(entry)
    _choice(entry, "pcimTPCLocalOrUtcTime", (LOCAL_TIME,))
    text = entry.get("pcimTPCTime")
    match = re.fullmatch(f"{_MOMENT}/{_MOMENT}", text, re.IGNORECASE)
    if not match:
        advice = "write a start and an end in whole minutes, as 20270110T020000/20270110T040000"
        raise entry.fault(f"pcimTPCTime cannot be {quoted(text)}", advice)
    start, end = "{}-{}-{} {}:{}/{}-{}-{} {}:{}".format(*match.groups()).split("/")
    try:
        moments = times.window(start, end)
    except ValueError as error:
        message, _, advice = str(error).rpartition("; ")
        raise entry.fault(f"in pcimTPCTime, {message}", advice) from None
    first, _, last = (_spelling(entry, "window") or "").partition("/")
    with suppress(ValueError):
        if times.window(first, last) == moments:
            start, end = first, last
    return Window(start, end, _NOWHERE)
