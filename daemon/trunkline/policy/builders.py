"""Makes the nodes of the syntax tree: one function for each rule and alias of the grammar."""

import re
from typing import NamedTuple

from trunkline.model.classes import canonical_class
from trunkline.policy.lexer import Token
from trunkline.policy.syntax import (
    Action,
    Comparison,
    Condition,
    Junction,
    Name,
    Not,
    Path,
    Quantity,
    Shares,
    Value,
    Window,
)
from trunkline.policy.tables import load_tables
from trunkline.policy.vocabulary import SETTINGS, spell_choice, spell_setting, spell_term


class Header(NamedTuple):
    name: str | None = None
    priority: Quantity | None = None


_NO_HEADER = Header()


class Body(NamedTuple):
    """A statement without its comments."""

    header: Header
    condition: Condition | None
    actions: tuple[Action, ...]


def statement(*children: Header | Condition | Action) -> Body:
    head, condition, actions = _NO_HEADER, None, []
    for child in children:
        if isinstance(child, Action):
            actions.append(child)
        elif isinstance(child, Header):
            head = child
        else:
            condition = child
    return Body(head, condition, tuple(actions))


def header(first: Name | Quantity, rank: Quantity | None = None) -> Header:
    return Header(first.text, rank) if isinstance(first, Name) else Header(None, first)


def priority(rank: Quantity) -> Quantity:
    return rank


def window(during: Token, from_day: Token, from_time: Token, day: Token, time: Token) -> Window:
    return Window(f"{from_day.text} {from_time.text}", f"{day.text} {time.text}", during.at)


def any_of(*parts: Condition) -> Junction:
    return Junction("or", parts)


def all_of(*parts: Condition) -> Junction:
    return Junction("and", parts)


def negation(part: Condition) -> Not:
    return Not(part)


def equality(word: Token, operand: Name | Path) -> Comparison:
    term = spell_term(word.text)
    return Comparison(term, "=", (_operand(term, operand),), None, word.at)


def membership(word: Token, *operands: Name | Path) -> Comparison:
    term = spell_term(word.text)
    return Comparison(term, "in", tuple(_operand(term, one) for one in operands), None, word.at)


def threshold(
    word: Token, operator: Token, bound: Quantity, lasting: Quantity | None = None
) -> Comparison:
    return Comparison(spell_term(word.text), operator.text, (bound,), lasting, word.at)


def setting(verb: Token, word: Token, *arguments: Token | Value) -> Action:
    which = spell_setting(word.text)
    values = _values(arguments)
    first = values[0]
    if isinstance(first, Name) and which in SETTINGS and SETTINGS[which].choices:
        values = (Name(spell_choice(first.text), False, first.at), *values[1:])
    return Action(_spelling(verb), which, values, verb.at)


def action(verb: Token, *arguments: Token | Value) -> Action:
    return Action(_spelling(verb), None, _values(arguments), verb.at)


def shares(*children: Name | Quantity) -> Shares:
    classes = [_class(child) for child in children if isinstance(child, Name)]
    amounts = [child for child in children if isinstance(child, Quantity)]
    return Shares(tuple(zip(classes, amounts, strict=True)))


def value(word: Token, unit: Token | None = None) -> Name | Quantity:
    return quantity(word, unit) if unit or word.text[0] in "0123456789.+-" else name(word)


def quantity(number: Token, unit: Token | None = None) -> Quantity:
    return Quantity(f"{number.text} {unit.text}" if unit else number.text, number.at)


def path(operand: Name | Path) -> Path:
    return operand if isinstance(operand, Path) else Path((operand,), False)


def dashed_path(*children: Name | Token) -> Path:
    return Path(tuple([child for child in children if isinstance(child, Name)]), False)


def arrow_path(*children: Name | Token) -> Path:
    return Path(dashed_path(*children).parts, True)


def name(token: Token) -> Name:
    kind, _, text, at = token
    if kind != "STRING":
        return Name(text, False, at)
    return Name(re.sub(r"\\(.)", r"\1", text[1:-1]) if "\\" in text else text[1:-1], True, at)


def _operand(term: str, operand: Name | Path) -> Name | Path:
    if term == "Link":
        return path(operand)
    return _class(operand) if term in ("OA", "Class") and isinstance(operand, Name) else operand


def _class(written: Name) -> Name:
    text = canonical_class(written.text)
    return written if text == written.text else Name(text, written.quoted, written.at)


def _values(arguments: tuple[Token | Value, ...]) -> tuple[Value, ...]:
    return tuple(
        [
            Name(_spelling(one), False, one.at) if isinstance(one, Token) else one
            for one in arguments
        ]
    )


def _spelling(keyword: Token) -> str:
    return load_tables().literals[keyword.keyword]
