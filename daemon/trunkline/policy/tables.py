"""The LALR tables that Lark computes from the grammar.

Importing Lark and analysing the grammar takes longer than planning a small network, so the tables
are kept beside the grammar. Running this module prints them.
"""

import json
import zlib
from functools import cache
from typing import NamedTuple

from trunkline.resources import bundled

END = "$END"


class Tables(NamedTuple):
    checksum: int
    """Of the grammar that the tables were computed from."""
    patterns: dict[str, str]
    """The terminals that are regular expressions."""
    literals: dict[str, str]
    """The keywords and the punctuation, by terminal."""
    kept: list[str]
    """The terminals that builders receive."""
    productions: list[tuple[str, int, str | None]]
    """Nonterminal, length and builder. Without a builder, the children pass to the parent."""
    states: list[dict[str, int]]
    """By symbol: the next state, or ~N to reduce by production N. Parsing starts in state 0."""
    final: int


@cache
def load_tables() -> Tables:
    grammar = read_grammar()
    saved = bundled("grammar/policy.tables.json")
    # Redirecting the output of this module to the file empties it first.
    if saved.is_file() and (content := saved.read_bytes()):
        tables = Tables(**json.loads(content))
        if tables.checksum == _checksum(grammar):
            return tables
    return compute_tables(grammar)


def read_grammar() -> str:
    return bundled("grammar/policy.lark").read_text(encoding="utf-8")


def compute_tables(grammar: str) -> Tables:
    from lark import Lark

    lark = Lark(grammar, parser="lalr", start="statement", maybe_placeholders=False)
    automaton = lark.parse_interactive("").parser_state.parse_conf
    productions: dict[tuple[str, int, str | None], int] = {}
    # Lark's state numbers change from run to run, so number the states in order of discovery.
    order = [automaton.start_state]
    states = []
    for state in order:
        row = {}
        for symbol, (_, target) in sorted(automaton.states[state].items()):
            if isinstance(target, int):
                if target not in order:
                    order.append(target)
                row[str(symbol)] = order.index(target)
            else:
                origin = str(target.origin.name)
                inline = origin.startswith("_") or target.options.expand1
                builder = str(target.alias) if target.alias else None if inline else origin
                production = (origin, len(target.expansion), builder)
                row[str(symbol)] = ~productions.setdefault(production, len(productions))
        states.append(row)
    terminals = sorted((str(terminal.name), terminal.pattern) for terminal in lark.terminals)
    kept = {
        str(symbol.name)
        for rule in lark.rules
        for symbol in rule.expansion
        if symbol.is_term and not getattr(symbol, "filter_out", False)
    }
    return Tables(
        _checksum(grammar),
        {name: pattern.to_regexp() for name, pattern in terminals if pattern.type == "re"},
        {name: pattern.value for name, pattern in terminals if pattern.type == "str"},
        sorted(kept),
        list(productions),
        states,
        order.index(automaton.end_state),
    )


def as_json(tables: Tables) -> str:
    fields = (f'"{name}": {json.dumps(value)}' for name, value in tables._asdict().items())
    return "{" + ",\n".join(fields).replace("}, {", "},\n{") + "}"


def _checksum(grammar: str) -> int:
    return zlib.crc32(grammar.encode())


if __name__ == "__main__":
    print(as_json(compute_tables(read_grammar())))
