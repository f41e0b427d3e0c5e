"""Cuts a statement into the pieces between which a line may break, and gives each its comments."""

from dataclasses import dataclass, field

from trunkline.policy.printer import action_text, condition_text, name_text, value_text
from trunkline.policy.syntax import (
    Action,
    Comparison,
    Condition,
    Junction,
    Not,
    Path,
    Shares,
    Statement,
    Value,
    Window,
)

CLAUSE = 0
"""The joint before `If` and before `then`."""


@dataclass(slots=True)
class Piece:
    text: str
    line: int
    """Where it started in the source."""
    joint: int
    """How tightly it is bound to the piece before it."""
    comment: str = ""
    below: list[str] = field(default_factory=list)


def pieces_of(statement: Statement) -> list[Piece]:
    condition, pieces = statement.condition, _header(statement)
    actions = [Piece(f"{action_text(one)},", one.at.line, CLAUSE + 1) for one in statement.actions]
    actions[0].joint, actions[-1].text = CLAUSE, actions[-1].text[:-1]
    if isinstance(condition, Window):
        pieces += _condition(condition, CLAUSE)
    elif condition is not None:
        pieces += _led("If ", _condition(condition, CLAUSE), CLAUSE)
        _led("then ", actions, CLAUSE)
    pieces += actions
    if len(pieces) == 1 and len(statement.beside) > 1:
        pieces = _halves(statement.actions[0])
    _attach_comments(statement, pieces)
    return pieces


def comment_pieces(statement: Statement) -> tuple[tuple[int, bool], ...]:
    """The `beside_pieces` that would put the comments where they are now."""
    places: list[tuple[int, bool]] = []
    for number, piece in enumerate(pieces_of(statement)):
        places += [(number, False)] * bool(piece.comment) + [(number, True)] * len(piece.below)
    return tuple(places)


def _header(statement: Statement) -> list[Piece]:
    words = ["Rule"]
    if (name := statement.name) is not None:
        words.append(f'"{name}"' if name.lower() == "priority" else name_text(name))
    if statement.priority:
        words += ["priority", statement.priority.text]
    return [Piece(" ".join(words) + ":", statement.at.line, CLAUSE)] if words[1:] else []


def _condition(condition: Condition, joint: int) -> list[Piece]:
    if isinstance(condition, Not):
        return _led("not ", _part(condition.part, "not", joint), joint)
    if isinstance(condition, Junction):
        operator = condition.operator
        pieces, *others = (_part(part, operator, joint + 1) for part in condition.parts)
        return pieces + [x for part in others for x in _led(f"{operator} ", part, joint + 1)]
    if isinstance(condition, Comparison) and condition.operator == "in":
        pieces = [Piece(f"{value_text(x)},", _line(x), joint + 1) for x in condition.values]
        pieces[0].line, pieces[-1].text = condition.at.line, pieces[-1].text[:-1] + "}"
        # A name may start with a minus sign only after a space.
        gap = " " if pieces[0].text.startswith("-") else ""
        return _led(f"{condition.term} in {{{gap}", pieces, joint)
    return [Piece(condition_text(condition), condition.at.line, joint)]


def _part(part: Condition, operator: str, joint: int) -> list[Piece]:
    pieces = _condition(part, joint)
    if isinstance(part, Junction) and (operator, part.operator) != ("or", "and"):
        pieces[0].text = "(" + pieces[0].text
        pieces[-1].text += ")"
    return pieces


def _led(words: str, pieces: list[Piece], joint: int) -> list[Piece]:
    pieces[0].text, pieces[0].joint = words + pieces[0].text, joint
    return pieces


def _line(value: Value) -> int:
    assert not isinstance(value, Shares)
    return (value.parts[0] if isinstance(value, Path) else value).at.line


def _halves(action: Action) -> list[Piece]:
    """Makes room for comments in a lone action, at a point where it is not yet complete."""
    tail = " ".join(map(value_text, action.arguments if action.setting else action.arguments[-1:]))
    head = action_text(action).removesuffix(f" {tail}")
    return [Piece(head, action.at.line, CLAUSE), Piece(tail, action.at.line, CLAUSE)]


def _attach_comments(statement: Statement, pieces: list[Piece]) -> None:
    """A comment follows the last piece that started before it."""
    places = statement.beside_places or [(pieces[-1].line, False)] * len(statement.beside)
    starts = [piece.line for piece in pieces]
    if statement.beside_pieces:
        places, starts = statement.beside_pieces, list(range(len(pieces)))
    number, last = 0, len(pieces) - 1
    for count, (comment, (place, alone)) in enumerate(zip(statement.beside, places, strict=True)):
        while number < last and starts[number + 1] <= place:
            number += 1
        # A comment on a line below the statement would belong to the next one.
        is_final = count == len(places) - 1
        piece = pieces[number if is_final else min(number, last - 1)]
        if piece is pieces[last] or not (alone or piece.comment or piece.below):
            piece.comment = comment
        else:
            piece.below.append(comment)
