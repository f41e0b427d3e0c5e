"""Syntax tree to text. Parsing the text gives an equal tree."""

import re

from trunkline.policy.syntax import (
    Action,
    Comparison,
    Condition,
    Junction,
    Name,
    Not,
    Path,
    Quantity,
    Statement,
    Value,
    Window,
)

_PLAIN_NAME = re.compile(r"\w+(?:[-.]\w+)*")
_ESCAPED = re.compile('["\u201c\u201d\\\\]')


def body_text(statement: Statement) -> str:
    """What a rule says, on one line, without its name, priority and comments."""
    actions = ", ".join(map(action_text, statement.actions))
    if statement.condition is None:
        return actions
    condition = condition_text(statement.condition)
    if isinstance(statement.condition, Window):
        return f"{condition} {actions}"
    return f"If {condition} then {actions}"


def condition_text(condition: Condition) -> str:
    if isinstance(condition, Comparison):
        term, values = condition.term, ", ".join(map(value_text, condition.values))
        if condition.operator == "=":
            return f"{term}={values}"
        if condition.operator == "in":
            return f"{term} in {{{values}}}"
        lasting = f" for {condition.lasting.text}" if condition.lasting else ""
        return f"{term} {condition.operator} {values}{lasting}"
    if isinstance(condition, Junction):
        operator = condition.operator
        return f" {operator} ".join([_part_text(part, operator) for part in condition.parts])
    if isinstance(condition, Not):
        return f"not {_part_text(condition.part, 'not')}"
    return f"During {condition.start} to {condition.end}"


def action_text(action: Action) -> str:
    words = [action.verb]
    if action.setting:
        words.append(action.setting if action.verb == "Set" else f"{action.setting} by")
    return " ".join([*words, *map(value_text, action.arguments)])


def value_text(value: Value) -> str:
    if isinstance(value, Name):
        return _in_quotes(value.text) if value.quoted else value.text
    if isinstance(value, Quantity):
        return value.text
    if isinstance(value, Path):
        return (" -> " if value.arrows else " - ").join(map(value_text, value.parts))
    entries = (f"{value_text(name)} {share.text}" for name, share in value.entries)
    return f"{{{', '.join(entries)}}}"


def name_text(name: str) -> str:
    """A name from the network, as a rule would write it."""
    return name if _PLAIN_NAME.fullmatch(name) else _in_quotes(name)


def _in_quotes(text: str) -> str:
    return '"' + _ESCAPED.sub(r"\\\g<0>", text) + '"'


def _part_text(part: Condition, operator: str) -> str:
    text = condition_text(part)
    binds = not isinstance(part, Junction) or (operator, part.operator) == ("or", "and")
    return text if binds else f"({text})"
