"""Text to syntax tree: finds where statements end, keeps comments, and carries on after errors.

A statement ends with its line if it is complete there and the next line does not carry it on.
"""

import re
import unicodedata

from trunkline.policy import limits, syntax_errors
from trunkline.policy.automaton import Automaton
from trunkline.policy.diagnostics import Code, Diagnostic, Position
from trunkline.policy.lexer import Lexer, Token
from trunkline.policy.syntax import Document, Statement
from trunkline.policy.tables import END, load_tables

_CARRIES_ON = ("COMMA", "ARROW", "DASH")
_HEADS = ("RULE", "IF", "DURING")
_NESTS = ("LPAR", "NOT")


def parse_document(text: str, file: str) -> tuple[Document, list[Diagnostic]]:
    """The statements that parse, and an error for each of the others."""
    reader = _Reader()
    if len(text) > limits.MAX_FILE_BYTES:
        size = f"{limits.MAX_FILE_BYTES >> 20} MiB"
        error = _beyond(Position(file, 1, 1, ""), f"the policy is larger than {size}")
        return Document(file, (), ()), [error]
    tokens_of = Lexer().tokens
    text = unicodedata.normalize("NFC", text.removeprefix("\ufeff"))
    for line, source in enumerate(re.split(r"\r\n?|\n", text), 1):
        tokens, comment = tokens_of(file, line, source) if source else ([], None)
        reader.read_line(tokens, comment)
        if len(reader.statements) > limits.MAX_RULES:
            reader.errors.append(too_many_rules(reader.statements.pop().at))
            break
        if len(reader.errors) >= limits.MAX_ERRORS:
            break
    else:
        reader.end_statement()
    below = reader.loose[:-1] if reader.loose[-1:] == [""] else reader.loose
    return Document(file, tuple(reader.statements), tuple(below)), reader.errors


def too_many_rules(at: Position) -> Diagnostic:
    message = f"the policy has more than {limits.MAX_RULES:,} rules"
    return Diagnostic(Code.LIMIT, at, message, "join rules with 'in {...}'")


def _beyond(at: Position, message: str) -> Diagnostic:
    return Diagnostic(Code.LIMIT, at, f"{message}, which is the limit", "split it into parts")


class _Draft:
    """The statement being read."""

    def __init__(self, first: Token, above: list[str]) -> None:
        self.automaton = Automaton()
        self.at = first.at
        self.last = first
        self.length = 0
        self.above = tuple(above)
        self.beside: list[str] = []
        self.places: list[tuple[int, bool]] = []

    def note(self, comment: str, line: int, alone: bool) -> None:
        self.beside.append(comment)
        self.places.append((line, alone))

    def take(self, tokens: list[Token]) -> Diagnostic | None:
        self.length += len(tokens)
        if self.length > limits.MAX_STATEMENT_TOKENS:
            most = f"{limits.MAX_STATEMENT_TOKENS:,}"
            return _beyond(self.at, f"the statement has more than {most} words and signs")
        automaton = self.automaton
        for token in tokens:
            if not automaton.feed(token):
                return syntax_errors.unexpected(token, automaton.expected())
            if token.keyword in _NESTS and automaton.open(*_NESTS) > limits.MAX_NESTING:
                return _beyond(token.at, f"the condition nests more than {limits.MAX_NESTING} deep")
        self.last = tokens[-1]
        return None

    def seems_to_hold(self, first: Token) -> bool:
        """A forgotten comma must not turn a conditional action into one that always holds."""
        indented = self.last.at.line > self.at.line and first.at.column > self.at.column
        is_action = first.keyword in load_tables().states[0] and first.keyword not in _HEADS
        return indented and is_action and self.automaton.open("IF") > 0


class _Reader:
    def __init__(self) -> None:
        self.statements: list[Statement] = []
        self.errors: list[Diagnostic] = []
        self.loose: list[str] = []
        """Comment and blank lines that the next line of code will claim."""
        self._draft: _Draft | None = None
        self._skipping = False
        self._first_symbols = load_tables().states[0]

    def read_line(self, tokens: list[Token], comment: str | None) -> None:
        if not tokens:
            has_begun = self.loose or self._draft or self.statements
            if comment or (has_begun and self.loose[-1:] != [""]):
                self.loose.append(comment or "")
            return
        if self._draft and tokens[0].kind not in _CARRIES_ON:
            if self._draft.automaton.accepts(END):
                if "" not in self.loose and self._draft.seems_to_hold(tokens[0]):
                    self.errors.append(syntax_errors.indented(tokens[0]))
                self._keep(self._draft)
            elif self._interrupts(self._draft.automaton, tokens):
                self.end_statement()
        if self._draft:
            for passed in filter(None, self.loose):
                self._draft.note(passed, self._draft.last.at.line, alone=True)
        elif self._skipping and not self._starts_statement(tokens):
            return
        else:
            self._draft = _Draft(tokens[0], self.loose)
        self.loose = []
        if comment:
            self._draft.note(comment, tokens[0].at.line, alone=False)
        error = self._draft.take(tokens)
        # The further lines of a broken rule would only give errors that follow from the first.
        self._skipping = error is not None
        if error:
            self.errors.append(error)
            self._draft = None

    def end_statement(self) -> None:
        draft = self._draft
        if draft and draft.automaton.accepts(END):
            self._keep(draft)
        elif draft:
            self.errors.append(syntax_errors.incomplete(draft.last, draft.automaton.expected()))
            self._draft = None

    def _keep(self, draft: _Draft) -> None:
        (name, priority), condition, actions = draft.automaton.finish()
        beside, places = tuple(draft.beside), tuple(draft.places)
        self.statements.append(
            Statement(name, priority, condition, actions, draft.above, beside, draft.at, places)
        )
        self._draft = None

    def _interrupts(self, automaton: Automaton, tokens: list[Token]) -> bool:
        """Whether the line starts a new statement although the last one is unfinished."""
        return self._starts_statement(tokens) and not automaton.accepts(tokens[0].keyword)

    def _starts_statement(self, tokens: list[Token]) -> bool:
        # `Period=day` is a condition, and in `Set, Oslo}` a node is called Set.
        second = tokens[1].kind if len(tokens) > 1 else END
        return tokens[0].keyword in self._first_symbols and (
            second in ("WORD", "STRING", "LPAR")
            and not (len(tokens) > 2 and (tokens[1].keyword, tokens[2].kind) == ("IN", "LBRACE"))
        )
