"""Rules to entries."""

from collections.abc import Iterator

from trunkline.policy import quantities, times
from trunkline.policy.printer import value_text
from trunkline.policy.syntax import Comparison, Condition, Junction, Not, Window
from trunkline.repository.ldap.entries import (
    ACTION,
    CONDITION,
    OPERAND,
    RULE,
    VALIDITY,
    Entry,
    Kind,
    numbered,
)
from trunkline.repository.ldap.wording import comment_places
from trunkline.repository.store import StoredRule

ENABLED, DISABLED = "1", "2"
DNF, CNF = "1", "2"
LOCAL_TIME = "1"
OUTER_AND_INNER = {DNF: ("or", "and"), CNF: ("and", "or")}


def rule_entries(dn: str, rule: StoredRule, order: int) -> list[Entry]:
    """The rule's own entry comes first. Raises ValueError for a bad priority or window."""
    statement = rule.statement
    condition = statement.condition
    form: list[str] = []
    conditions: list[list[Entry]] = []
    periods = [_validity(f"cn=validity,{dn}", condition)] if isinstance(condition, Window) else []
    if condition is not None and not periods:
        form = [CNF if _is_cnf(condition) else DNF]
        outer, inner = OUTER_AND_INNER[form[0]]
        for number, group in enumerate(_parts(condition, outer), 1):
            for member in _parts(group, inner):
                name = f"cn=c{len(conditions) + 1},{dn}"
                conditions.append(list(_condition(CONDITION, name, member, [str(number)])))
    actions = [
        ACTION.entry(
            f"cn=a{number},{dn}",
            pcimActionOrder=[str(number)],
            trunklineVerb=[action.verb],
            trunklineSetting=[action.setting] if action.setting else [],
            trunklineValue=numbered(map(value_text, action.arguments)),
        )
        for number, action in enumerate(statement.actions, 1)
    ]
    written = statement.priority.text if statement.priority else ""
    priority = str(quantities.priority(written or "0"))
    usual = "" if priority == "0" else priority
    spelling = [] if written == usual else [f"priority={written}"]
    if places := comment_places(statement):
        spelling.append(f"comments={places}")
    if statement.name is None:
        spelling.append(f"unnamed={rule.name}")
    own = RULE.entry(
        dn,
        pcimRuleName=[statement.name or rule.name],
        pcimRuleEnabled=[ENABLED if rule.enabled else DISABLED],
        pcimRulePriority=[priority],
        pcimRuleConditionListType=form,
        pcimRuleConditionList=[entries[0].dn for entries in conditions],
        pcimRuleActionList=[entry.dn for entry in actions],
        pcimRuleValidityPeriodList=[entry.dn for entry in periods],
        trunklineOrder=[str(order)],
        trunklineSpelling=spelling,
        trunklineCommentAbove=numbered(statement.above),
        trunklineCommentBeside=numbered(statement.beside),
    )
    return [own, *periods, *(entry for entries in conditions for entry in entries), *actions]


def _is_cnf(condition: Condition) -> bool:
    parts = _parts(condition, "and")
    return len(parts) > 1 and any(len(_parts(part, "or")) > 1 for part in parts)


def _parts(condition: Condition, operator: str) -> tuple[Condition, ...]:
    joins = isinstance(condition, Junction) and condition.operator == operator
    return condition.parts if isinstance(condition, Junction) and joins else (condition,)


def _condition(kind: Kind, dn: str, condition: Condition, group: list[str]) -> Iterator[Entry]:
    common = {
        "pcimConditionGroupNumber": group,
        "pcimConditionNegated": ["TRUE" if isinstance(condition, Not) else "FALSE"],
    }
    if isinstance(condition, Not):
        condition = condition.part
    if isinstance(condition, Comparison):
        yield kind.entry(
            dn,
            **common,
            trunklineTerm=[condition.term],
            trunklineOperator=[condition.operator],
            trunklineValue=numbered(map(value_text, condition.values)),
            trunklineDuration=[condition.lasting.text] if condition.lasting else [],
        )
        return
    # The inner half of `not not` is a junction of one.
    junction = condition if isinstance(condition, Junction) else Junction("and", (condition,))
    names = [f"cn={number},{dn}" for number in range(1, len(junction.parts) + 1)]
    yield kind.entry(
        dn, **common, trunklineOperator=[junction.operator], trunklineOperandList=names
    )
    for name, part in zip(names, junction.parts, strict=True):
        yield from _condition(OPERAND, name, part, [])


def _validity(dn: str, window: Window) -> Entry:
    start, end = times.window(window.start, window.end)
    written = f"{window.start}/{window.end}"
    is_usual = written == f"{start:%Y-%m-%d %H:%M}/{end:%Y-%m-%d %H:%M}"
    return VALIDITY.entry(
        dn,
        pcimTPCTime=[f"{start:%Y%m%dT%H%M%S}/{end:%Y%m%dT%H%M%S}"],
        pcimTPCLocalOrUtcTime=[LOCAL_TIME],
        trunklineSpelling=[] if is_usual else [f"window={written}"],
    )
