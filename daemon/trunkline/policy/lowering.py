"""Turns a checked statement into a rule: reads its numbers, and works out where it holds."""

from collections.abc import Callable
from typing import Literal

from trunkline.model.directives import AllOf, AnyOf, Measure, Threshold, Trigger
from trunkline.model.units import quoted
from trunkline.policy import limits, quantities
from trunkline.policy.checks import Leaves, subjects_of
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError, Position, suggest
from trunkline.policy.printer import action_text, value_text
from trunkline.policy.rules import Assignment, Effect, LspSetup, Rule
from trunkline.policy.scopes import EVERYWHERE, TooManyCases, scope_of
from trunkline.policy.syntax import (
    Action,
    Comparison,
    Condition,
    Junction,
    Not,
    Path,
    Quantity,
    Statement,
    Value,
)
from trunkline.policy.vocabulary import ENFORCED_CHOICES, SETTINGS, TERMS, Subject

_Operator = Literal[">", ">=", "<", "<="]
_AND_OPPOSITE: dict[str, tuple[_Operator, _Operator]] = {
    ">": (">", "<="),
    ">=": (">=", "<"),
    "<": ("<", ">="),
    "<=": ("<=", ">"),
}


def lower(statement: Statement, leaves: Leaves, name: str) -> Rule:
    """Raises PolicyError with every value that cannot be used."""
    values = _Values()
    condition, priority, scope, trigger = statement.condition, 0, EVERYWHERE, None
    if statement.priority:
        priority = int(values.number(quantities.priority, statement.priority, statement.at))
    if condition and Subject.RESULT in subjects_of(leaves):
        trigger = values.trigger(condition, negated=False)
    else:
        try:
            scope = scope_of(condition)
        except TooManyCases:
            message = f"the condition has more than {limits.MAX_CASES:,} cases, which is the limit"
            values.errors.append(Diagnostic(Code.LIMIT, statement.at, message, "split the rule"))
    effects = tuple(map(values.effect, statement.actions))
    if values.errors:
        raise PolicyError(*values.errors)
    return Rule(name, priority, scope, trigger, effects, statement)


class _Values:
    """Reads on after a bad value, so that one run reports them all."""

    def __init__(self) -> None:
        self.errors: list[Diagnostic] = []

    def number(self, read: Callable[[str], float], value: Value, near: Position) -> float:
        try:
            return read(value_text(value))
        except ValueError as error:
            message, _, advice = str(error).rpartition("; ")
            at = value.at if isinstance(value, Quantity) else near
            self.errors.append(Diagnostic(Code.BAD_VALUE, at, message, advice))
            return 0.0

    def trigger(self, condition: Condition, negated: bool) -> Trigger:
        if isinstance(condition, Not):
            return self.trigger(condition.part, not negated)
        if isinstance(condition, Junction):
            parts = tuple(self.trigger(part, negated) for part in condition.parts)
            return AllOf(parts) if (condition.operator == "and") != negated else AnyOf(parts)
        assert isinstance(condition, Comparison)
        read = TERMS[condition.term].read
        assert read
        bound = self.number(read, condition.values[0], condition.at)
        return Threshold(Measure(condition.term), _AND_OPPOSITE[condition.operator][negated], bound)

    def effect(self, action: Action) -> Effect:
        if action.setting is None:
            return self._lsp_setup(action)
        setting, relative = SETTINGS[action.setting], action.verb != "Set"
        read = setting.read_step if relative else setting.read
        first, *others = action.arguments
        value: float | str
        if read and not others:
            value = self.number(read, first, action.at) * (-1 if action.verb == "Decrease" else 1)
        else:
            value = " ".join(map(value_text, action.arguments))
            if value not in setting.choices:
                choices = ENFORCED_CHOICES.get(action.setting, setting.choices)
                message = f"{quoted(value)} is not a value of {action.setting}"
                advice = suggest(value, choices) if choices else "write a number"
                self.errors.append(Diagnostic(Code.BAD_VALUE, action.at, message, advice))
        return Assignment(action.setting, value, relative, action_text(action))

    def _lsp_setup(self, action: Action) -> LspSetup:
        path, bandwidth = action.arguments
        assert isinstance(path, Path)
        pieces = sum(
            1 if part.quoted or path.arrows else part.text.count("-") + 1 for part in path.parts
        )
        at = path.parts[0].at
        if pieces < 2:
            advice = "name two nodes or more, as in A-B-C or A -> B -> C"
            self.errors.append(Diagnostic(Code.BAD_VALUE, at, "the path has one node", advice))
        elif pieces > limits.MAX_PATH_PIECES:
            message = f"the path has more than {limits.MAX_PATH_PIECES} parts, which is the limit"
            self.errors.append(Diagnostic(Code.LIMIT, at, message, "shorten it"))
        return LspSetup(path, self.number(quantities.positive_bandwidth, bandwidth, action.at))
