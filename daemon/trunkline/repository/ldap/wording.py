"""Stored text is untrusted: it becomes a rule only by way of the policy parser."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from trunkline.model.units import quoted
from trunkline.model.wording import printable
from trunkline.policy.diagnostics import Code, PolicyError
from trunkline.policy.formatter import statement_text
from trunkline.policy.lexer import Lexer
from trunkline.policy.parser import parse_document
from trunkline.policy.pieces import comment_pieces
from trunkline.policy.printer import body_text, value_text
from trunkline.policy.syntax import Name, Statement
from trunkline.repository.ldap.entries import Entry

# Shapes are patterns over one letter for each token.
_LETTERS = {"WORD": "w", "STRING": "s", "DASH": "-", "ARROW": "-", "COMMA": ","}
_LETTERS |= {"LBRACE": "<", "RBRACE": ">"}
WORD = "[wu]"
QUANTITY = "[wu]u?"
OPERAND = "[wus](-[wus])*"
ARGUMENT = f"{QUANTITY}|{OPERAND}|<[wus,]+>"
_NOT_IN_A_LINE = re.compile("[\r\n\ud800-\udfff]")
_PLACE = re.compile(r"[0-9]{1,5}\+?")
_NOT_IN_A_FILE = re.compile("[\0\ufeff]")


def piece(entry: Entry, attribute: str, text: str, shape: str) -> str:
    """Keeps a value such as `EF or OA=BE` from becoming more than one value."""
    if not _has_shape(text, shape):
        kind = "word" if shape == WORD else "value"
        advice = f"write one {kind} as a policy would, with quotes around a name that has spaces"
        raise entry.fault(f"{attribute} cannot be {quoted(text)}", advice, Code.SYNTAX)
    return text


def comments(entry: Entry, attribute: str, lines: Sequence[str]) -> tuple[str, ...]:
    """`trunklineCommentBeside` has no blank lines, and the others have none in a row."""
    if not lines:
        return ()
    for line in filter(None, lines):
        if line[0] != "#" or _NOT_IN_A_LINE.search(line) or _NOT_IN_A_FILE.search(line):
            raise entry.fault(f"{attribute} cannot be {quoted(line)}", "write one line, from a #")
    tidy = [unicodedata.normalize("NFC", line).rstrip() for line in lines]
    if attribute == "trunklineCommentBeside":
        return tuple(filter(None, tidy))
    return tuple(line for before, line in pairwise(["#", *tidy]) if line or before)


def code_text(statement: Statement) -> str:
    """On one line, without comments."""
    name = (
        "" if statement.name is None else f" {value_text(Name(statement.name, True, statement.at))}"
    )
    priority = f" priority {statement.priority.text}" if statement.priority else ""
    return (f"Rule{name}{priority}: " if name or priority else "") + body_text(statement)


def comment_places(statement: Statement) -> str:
    """Such as `0 2+`: the piece that each comment ends or, with +, follows. Empty if as usual."""
    if not statement.beside:
        return ""
    places = comment_pieces(statement)
    if places == comment_pieces(replace(statement, beside_places=(), beside_pieces=())):
        return ""
    return " ".join(f"{number}{'+' * alone}" for number, alone in places)


def _pieces(places: str, count: int) -> tuple[tuple[int, bool], ...]:
    """Places are void once another tool has added or deleted a comment."""
    words = places.split()
    if len(words) != count or not all(map(_PLACE.fullmatch, words)):
        return ()
    return tuple([(int(word.rstrip("+")), word[-1] == "+") for word in words])


def parse_rule(
    entry: Entry, code: str, above: Sequence[str], beside: Sequence[str], places: str
) -> Statement:
    """Raises PolicyError, at the entry's DN."""
    if _NOT_IN_A_LINE.search(code) or "\ufeff" in code:
        message = "the rule holds a line break, a byte-order mark or bytes that are not UTF-8"
        raise entry.fault(message, "remove them", Code.SYNTAX)
    document, errors = parse_document(code, printable(entry.dn))
    if errors:
        raise PolicyError(*errors)
    if len(document.statements) != 1:
        raise entry.fault("there is no rule", "add an action", Code.SYNTAX)
    statement = document.statements[0]
    if not above and not beside:
        return statement
    beside = comments(entry, "trunklineCommentBeside", beside)
    statement = replace(
        statement,
        above=comments(entry, "trunklineCommentAbove", above),
        beside=beside,
        beside_pieces=_pieces(places, len(beside)),
    )
    if len(statement.beside) > 1:
        printed = parse_document(statement_text(statement), "")[0].statements
        if [one.beside for one in printed] != [statement.beside]:
            message = "the rule is too short for all of trunklineCommentBeside"
            raise entry.fault(message, "move some to trunklineCommentAbove")
    return statement


def _has_shape(text: str, shape: str) -> bool:
    check = _matches if len(text) < 100 else _matches.__wrapped__
    return check(text, shape)


@lru_cache(maxsize=4096)
def _matches(text: str, shape: str) -> bool:
    tokens, comment = Lexer().tokens("", 1, text)
    letters = [
        "u" if token.keyword in ("UNIT", "MIN") else _LETTERS.get(token.kind, "?")
        for token in tokens
    ]
    return comment is None and bool(re.fullmatch(shape, "".join(letters)))
