"""How one content of a store differs from another."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from trunkline.policy.formatter import statement_text
from trunkline.repository.pairing import CLOSEST_FIRST, Placed, pairs, placed
from trunkline.repository.store import Groups


class Kind(StrEnum):
    ADD = "add"
    CHANGE = "change"
    MOVE = "move"
    ENABLE = "enable"
    DISABLE = "disable"
    RENAME = "rename"
    """Of an unnamed rule, when an identical one before it comes or goes."""
    REMOVE = "remove"
    REORDER = "reorder"
    RECOMMENT = "edit the comments of"


class Step(NamedTuple):
    kind: Kind
    subject: str
    """A rule's name, or for the last two kinds a group's."""
    detail: str = ""
    old: tuple[str, ...] = ()
    new: tuple[str, ...] = ()


def difference(before: Groups, after: Groups) -> list[Step]:
    old, new = placed(before), placed(after)
    partners = pairs(old, new, (lambda one: one, _all_but_name, *CLOSEST_FIRST))
    steps = []
    orders: dict[str, list[int]] = defaultdict(list)
    for place, one in enumerate(new):
        if place not in partners:
            detail = f"to {one.group}" + ("" if one.rule.enabled else ", disabled")
            steps.append(Step(Kind.ADD, one.rule.name, detail, new=_lines(one)))
            continue
        was = old[partners[place]]
        steps += _steps(was, one) if was != one else []
        orders[one.group] += [partners[place]] if was.group == one.group else []
    for place in sorted(set(range(len(old))) - set(partners.values())):
        one = old[place]
        steps.append(Step(Kind.REMOVE, one.rule.name, f"from {one.group}", old=_lines(one)))
    steps += [Step(Kind.REORDER, name) for name, order in orders.items() if order != sorted(order)]
    ends = [{x.name: tuple(filter(None, x.below)) for x in groups} for groups in (before, after)]
    for name in sorted({*ends[0], *ends[1]}):
        was_below, below = ends[0].get(name, ()), ends[1].get(name, ())
        steps += [Step(Kind.RECOMMENT, name, "", was_below, below)] if was_below != below else []
    return steps


def summary(steps: Sequence[Step]) -> str:
    """Such as `add gold, silver; remove 12 rules`."""
    parts = []
    for kind, count in Counter(step.kind for step in steps).items():
        subjects = [step.subject[:60] for step in steps if step.kind is kind]
        noun = "groups" if kind in (Kind.REORDER, Kind.RECOMMENT) else "rules"
        parts.append(f"{kind} {', '.join(subjects) if count <= 3 else f'{count:,} {noun}'}")
    return "; ".join(parts) or "change no rule"


def _steps(was: Placed, now: Placed) -> list[Step]:
    name, steps = now.rule.name, []
    if was.rule.name != name:
        steps.append(Step(Kind.RENAME, was.rule.name, f"to {name}"))
    if was.group != now.group:
        steps.append(Step(Kind.MOVE, name, f"from {was.group} to {now.group}"))
    if was.rule.statement != now.rule.statement and (old := _lines(was)) != (new := _lines(now)):
        steps.append(Step(Kind.CHANGE, name, f"in {now.group}", old, new))
    if was.rule.enabled != now.rule.enabled:
        kind = Kind.ENABLE if now.rule.enabled else Kind.DISABLE
        steps.append(Step(kind, name, f"in {now.group}"))
    return steps


def _all_but_name(one: Placed) -> tuple[object, ...]:
    return one.group, one.identity, one.rule.enabled


def _lines(one: Placed) -> tuple[str, ...]:
    return tuple(statement_text(one.rule.statement).split("\n"))
