"""A group as the text of a policy file. There a disabled rule is a comment: `#disabled: RULE`."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from trunkline.policy.diagnostics import Code, Diagnostic
from trunkline.policy.formatter import document_text, statement_text
from trunkline.policy.parser import parse_document
from trunkline.policy.syntax import Document, Statement
from trunkline.repository.store import Group, StoredRule

_MARK = "#disabled:"
_MARKED = re.compile(rf"\s*{_MARK} ?")


def parse_group(name: str, text: str, file: str) -> tuple[Group, list[Diagnostic]]:
    """The rules have no names yet: `content.named` gives them, among those of other groups."""
    document, faults = parse_document(text, file)
    disabled: set[int] = set()
    if _MARK in text:
        lines = text.split("\n")
        disabled = set(_disabled_lines(lines, {one.at.line - 1 for one in document.statements}))
    if disabled:
        bare = [_unmarked(line) if row in disabled else line for row, line in enumerate(lines)]
        document, more = parse_document("\n".join(bare), file)
        faults = faults or [fault for fault in more if fault.code is Code.LIMIT]
    rules = [StoredRule("", one, one.at.line - 1 not in disabled) for one in document.statements]
    return Group(name, tuple(rules), document.below), faults


def group_text(group: Group) -> str:
    """In the layout of `policy fmt`."""
    statements: list[Statement] = []
    comments: list[str] = []
    for rule in group.rules:
        comments += rule.statement.above
        if rule.enabled:
            statements.append(replace(rule.statement, above=tuple(comments)))
            comments = []
        else:
            comments += map(_marked, _code(rule.statement))
    return document_text(Document(group.name, tuple(statements), (*comments, *group.below)))


def edited_text(group: Group, old: Group, old_text: str) -> str:
    """Keeps the lines of whatever `old`, read from `old_text` without faults, already says."""
    lines = old_text.removesuffix("\n").split("\n")
    written: dict[Statement, deque[tuple[tuple[str, ...], list[str], list[str]]]]
    written = defaultdict(deque)
    followers = [(rule.statement.at.line - 1, rule.statement.above) for rule in old.rules[1:]]
    end = 0
    for rule, (limit, comments) in zip(
        old.rules, [*followers, (len(lines), old.below)], strict=False
    ):
        start = rule.statement.at.line - 1
        filled = [row for row in range(start, limit) if lines[row].strip()]
        stop = filled[-1 - sum(map(bool, comments))] + 1
        code = [line if rule.enabled else _unmarked(line) for line in lines[start:stop]]
        written[_bare(rule.statement)].append((rule.statement.above, lines[end:start], code))
        end = stop
    result: list[str] = []
    for rule in group.rules:
        statement = rule.statement
        known = written[_bare(statement)]
        above, above_lines, code = known.popleft() if known else ((), [], _code(statement))
        result += above_lines if above == statement.above else statement.above
        result += code if rule.enabled else map(_marked, code)
    result += lines[end:] if group.below == old.below else group.below
    return "".join(f"{line}\n" for line in result)


def _disabled_lines(lines: Sequence[str], starts: set[int]) -> Iterator[int]:
    """Marked lines that spell no rule, or that stand within another rule, are just comments."""
    is_within = False
    for is_marked, run in groupby(reversed(range(len(lines))), lambda row: _is_marked(lines[row])):
        rows = sorted(run)
        if not is_marked:
            code = next((row for row in rows if _is_code(lines[row])), None)
            is_within = is_within if code is None else code not in starts
        elif not is_within:
            yield from (rows[x] for x in _rule_lines([_unmarked(lines[row]) for row in rows]))


def _rule_lines(lines: Sequence[str]) -> Iterator[int]:
    document, faults = parse_document("\n".join(lines), "")
    starts = {one.at.line - 1 for one in document.statements}
    limits = sorted({*starts, *(fault.at.line - 1 for fault in faults), len(lines)})
    for start, end in pairwise(limits):
        if start in starts and not (faults and parse_document("\n".join(lines[start:end]), "")[1]):
            last = max(row for row in range(start, end) if _is_code(lines[row]))
            yield from range(start, last + 1)


def _bare(statement: Statement) -> Statement:
    return replace(statement, above=())


def _code(statement: Statement) -> list[str]:
    return statement_text(_bare(statement)).split("\n")


def _is_code(line: str) -> bool:
    return line.lstrip()[:1] not in ("", "#")


def _is_marked(line: str) -> bool:
    return bool(_MARKED.match(line))


def _marked(line: str) -> str:
    return f"{_MARK} {line}".rstrip()


def _unmarked(line: str) -> str:
    return _MARKED.sub("", line, count=1)
