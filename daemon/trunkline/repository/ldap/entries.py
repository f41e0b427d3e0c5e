"""Entries, their names, and the kinds that the layout is made of."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from trunkline.model.units import quoted
from trunkline.model.wording import printable
from trunkline.policy.diagnostics import Code, Diagnostic, PolicyError, Position

FORMAT = 1

Attributes = dict[str, list[str]]

LINKS = (
    "pcimGroupsAuxContainedSet",
    "pcimRulesAuxContainedSet",
    "pcimRuleConditionList",
    "pcimRuleActionList",
    "pcimRuleValidityPeriodList",
    "trunklineOperandList",
)
OPERATIONAL = "entryCSN"
ANNOTATIONS = frozenset(
    {
        *("cn", "dlmCaption", "dlmDescription", "orderedCimKeys", "pcimKeywords", "pcimRuleUsage"),
        *("pcimConditionName", "pcimActionName", "pcimValidityConditionName"),
        "pcimPolicyInstanceName",
    }
)
"""They change no rule's meaning, so other tools may set them and a commit leaves them alone."""
STANDALONE = frozenset({"pcimruleinstance", "pcimgroupinstance"})
"""What other tools may use where we attach an auxiliary class to a pcimPolicyInstance."""
REMOVED = "removed"
"""The stamp of an entry that no longer counts, and is about to be deleted."""
PRESENT = f"(!(trunklineStamp={REMOVED}))"
_SUPERCLASSES = ("top", "dlm1ManagedElement", "pcimPolicy")
_PLAIN = re.compile(r"[a-z0-9][a-z0-9._-]{0,63}")
_NUMBERED = re.compile(r"\{([0-9]{1,9})\}(.*)", re.DOTALL)


class Entry(NamedTuple):
    dn: str
    attributes: Attributes

    @property
    def key(self) -> str:
        """The server spells every DN in one way, but for case."""
        return self.dn.lower()

    @property
    def csn(self) -> str:
        """Changes with every write to the entry, and sorts by time."""
        return self.get(OPERATIONAL)

    @property
    def position(self) -> Position:
        return Position(printable(self.dn), 1, 1, "")

    def get(self, attribute: str, default: str = "") -> str:
        values = self.attributes.get(attribute)
        return values[0] if values else default

    def number(self, attribute: str, default: int | None = None) -> int:
        text = self.get(attribute)
        if not text and default is not None:
            return default
        if not re.fullmatch(r"-?[0-9]{1,30}", text):
            raise self.fault(f"{attribute} is {quoted(text)}", "give it a whole number")
        return int(text)

    def ordered(self, attribute: str) -> list[str]:
        """The inverse of `numbered`. Values without a number come last."""
        values = self.attributes.get(attribute, [])
        if not values or (len(values) == 1 and values[0][:1] != "{"):
            return values
        matches = [(_NUMBERED.fullmatch(value), value) for value in values]
        pairs = [(int(match[1]), match[2]) if match else (10**9, text) for match, text in matches]
        return [text for _, text in sorted(pairs)]

    def fault(self, message: str, advice: str, code: Code = Code.BAD_VALUE) -> PolicyError:
        return PolicyError(Diagnostic(code, self.position, message, advice))


class Kind:
    """The object classes that we give an entry, the structural one first, and what we can read."""

    def __init__(self, title: str, classes: str, attributes: str, implied: str = "") -> None:
        self.title = title
        self.classes = classes.split()
        self._classes = {name.lower() for name in (*_SUPERCLASSES, *self.classes, *implied.split())}
        self._attributes = {"objectClass", "trunklineStamp", OPERATIONAL, *attributes.split()}
        self._attributes |= ANNOTATIONS

    def entry(self, dn: str, **attributes: Sequence[str]) -> Entry:
        present = {name: list(values) for name, values in attributes.items() if values}
        return Entry(dn, {"objectClass": self.classes, **present})

    def check(self, entry: Entry) -> None:
        """Whatever we do not understand might change the meaning. Raises PolicyError."""
        classes = entry.attributes.get("objectClass", [])
        unknown = sorted(entry.attributes.keys() - self._attributes)
        if classes != self.classes:
            if not STANDALONE.isdisjoint(map(str.lower, classes)):
                classes = [self.classes[0], *classes]
            if self.classes[0].lower() not in map(str.lower, classes):
                message = f"{self.title} must be a {self.classes[0]}"
                raise entry.fault(message, "delete the entry and the link to it")
            unknown += [name for name in classes if name.lower() not in self._classes]
        if unknown:
            message = f"Trunkline cannot honour {quoted(unknown[0])} on {self.title}"
            raise entry.fault(message, "delete it", Code.UNSUPPORTED)


HEAD = Kind(
    "the head",
    "trunklineHead pcimGroupContainmentAuxClass",
    "trunklineFormat trunklineRevisionNumber trunklineCensus trunklineDigest "
    "pcimGroupsAuxContainedSet",
)
GROUP = Kind(
    "a group",
    "pcimPolicyInstance pcimGroup pcimGroupAuxClass pcimRuleContainmentAuxClass "
    "trunklineElementAuxClass",
    "pcimGroupName pcimRulesAuxContainedSet trunklineCommentBelow",
    implied="pcimGroupInstance",
)
RULE = Kind(
    "a rule",
    "pcimPolicyInstance pcimRule pcimRuleAuxClass trunklineElementAuxClass",
    "pcimRuleName pcimRuleEnabled pcimRulePriority pcimRuleConditionListType pcimRuleConditionList "
    "pcimRuleActionList pcimRuleValidityPeriodList pcimRuleMandatory pcimRuleSequencedActions "
    "trunklineOrder trunklineSpelling trunklineCommentAbove trunklineCommentBeside",
    implied="pcimRuleInstance",
)
_TEST = (
    "pcimConditionNegated trunklineTerm trunklineOperator trunklineValue trunklineDuration "
    "trunklineOperandList"
)
CONDITION = Kind(
    "a condition",
    "pcimRuleConditionAssociation trunklineConditionAuxClass",
    f"pcimConditionGroupNumber {_TEST}",
    implied="pcimConditionAuxClass",
)
OPERAND = Kind(
    "an operand", "trunklineOperand trunklineConditionAuxClass", _TEST, "pcimConditionAuxClass"
)
ACTION = Kind(
    "an action",
    "pcimRuleActionAssociation trunklineActionAuxClass",
    "pcimActionOrder trunklineVerb trunklineSetting trunklineValue",
    implied="pcimActionAuxClass",
)
VALIDITY = Kind(
    "a validity period",
    "pcimRuleValidityAssociation pcimTPCAuxClass trunklineElementAuxClass",
    "pcimTPCTime pcimTPCLocalOrUtcTime trunklineSpelling",
    implied="pcimConditionAuxClass",
)


def child_dn(name: str, parent: str) -> str:
    """Directories fold case and spaces, so any but a plain name is told apart by a checksum."""
    if not _PLAIN.fullmatch(name):
        digest = hashlib.sha256(name.encode(errors="surrogatepass")).hexdigest()
        name = f"{re.sub(r'[^A-Za-z0-9.]+', '-', name)[:40]}~{digest[:16]}"
    return f"cn={name},{parent}"


def parent_key(key: str) -> str:
    """OpenLDAP writes a comma within a name as \\2C."""
    return key.partition(",")[2]


def numbered(values: Iterable[str]) -> list[str]:
    """An attribute's values have no order and cannot repeat, so several get {0}, {1} in front."""
    values = list(values)
    if len(values) == 1 and values[0] and not _NUMBERED.fullmatch(values[0]):
        return values
    return [f"{{{index}}}{value}" for index, value in enumerate(values)]
