"""Bounds the work of an analysis, since comparing conditions can take exponential time."""

from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError
from trunkline.policy.rules import Rule

BASE_STEPS = 300_000
STEPS_PER_RULE = 40


class Budget:
    """A step is about one comparison of two plain conditions."""

    def __init__(self, rules: int) -> None:
        self._left = self._limit = BASE_STEPS + STEPS_PER_RULE * rules

    def spend(self, steps: int, on: Rule) -> None:
        """Raises PolicyError at the rule once the limit is passed."""
        self._left -= steps
        if self._left < 0:
            message = f"comparing the rules takes more than {self._limit:,} steps, the limit"
            advice = "simplify this rule and those that overlap it, or merge them"
            raise PolicyError(Diagnostic(Code.LIMIT, on.statement.at, message, advice))
