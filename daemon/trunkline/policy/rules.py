"""Rules that have passed every check, with their values read. Consumers start from these."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # A run without a policy loads nothing of the language.
    from trunkline.model.directives import Trigger
    from trunkline.policy.scopes import Scope
    from trunkline.policy.syntax import Document, Path, Statement


class Assignment(NamedTuple):
    """Sets a setting, or with `relative` adds a value that may be negative."""

    setting: str
    value: float | str
    relative: bool
    text: str
    """The action as written."""


class LspSetup(NamedTuple):
    path: "Path"
    bandwidth_mbps: float


Effect = Assignment | LspSetup


class Rule(NamedTuple):
    name: str
    priority: int
    scope: "Scope"
    trigger: "Trigger | None"
    """The condition of a rule about the result, whose scope is everywhere."""
    effects: tuple[Effect, ...]
    statement: "Statement"


@dataclass(frozen=True)
class Policy:
    """Parsed and type-checked rules, in file order."""

    rules: tuple[Rule, ...] = ()
    documents: "tuple[Document, ...]" = ()
