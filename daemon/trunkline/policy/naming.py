"""Gives every rule a name of its own."""

import hashlib
from collections import Counter
from collections.abc import Sequence

from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Code, Diagnostic
from trunkline.policy.printer import body_text
from trunkline.policy.syntax import Statement


def name_rules(statements: Sequence[Statement]) -> tuple[list[str], list[Diagnostic]]:
    """An unnamed rule is named after what it says, so the name survives edits around it."""
    errors = []
    named: dict[str, Statement] = {}
    for statement in statements:
        name = statement.name
        if name is None:
            continue
        first = named.setdefault(name, statement)
        if not name.strip():
            advice = "write a name or leave it out"
            errors.append(Diagnostic(Code.BAD_VALUE, statement.at, "the name is empty", advice))
        elif first is not statement:
            message = f"the rule at {first.at} is also called {quoted(name)}"
            errors.append(Diagnostic(Code.DUPLICATE_NAME, statement.at, message, "rename one"))
    repeats: Counter[str] = Counter()

    def invent(statement: Statement) -> str:
        rank = statement.priority.text if statement.priority else "0"
        digest = hashlib.sha256(f"{rank}:{body_text(statement)}".encode(errors="replace"))
        stem = f"rule-{digest.hexdigest()[:10]}"
        while True:
            repeats[stem] += 1
            name = stem if repeats[stem] == 1 else f"{stem}-{repeats[stem]}"
            if name not in named:
                return name

    return [statement.name or invent(statement) for statement in statements], errors
