"""Statements as lines of text. Users' own words appear only in comments."""

import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from trunkline.routers.export.statements import Layer, Statement, block

_SPECIAL = re.compile(r'[?\\";{}]|[^ -~]')
"""What a command line acts on even in a comment, and what may be unprintable."""
_COMMENT_CHARACTERS = 160
"""vtysh reads the rest of an overlong line as a command."""
_WRAPPER = textwrap.TextWrapper(_COMMENT_CHARACTERS, break_on_hyphens=False)


def comment_lines(start: str, texts: Iterable[str]) -> Iterator[str]:
    for text in texts:
        safe = _SPECIAL.sub(_spelt_out, text)
        is_short = len(safe) <= _COMMENT_CHARACTERS
        for line in [safe] if is_short else _WRAPPER.wrap(safe):
            yield f"{start} {line}"


def set_commands(layers: Sequence[Layer]) -> Iterator[str]:
    """Each line holds its whole place, as in Junos."""
    for place, statements in layers:
        yield from _set_commands(" ".join(place), statements)


def nested_lines(layers: Sequence[Layer], closing: Callable[[str], str]) -> Iterator[str]:
    """`closing` gives the line that ends the block of a key."""
    filled = (layer for layer in layers if layer.statements)
    for place, neighbours in groupby(filled, lambda layer: layer.place):
        statements = [one for layer in neighbours for one in layer.statements]
        for key in reversed(place):
            statements = [block(key, *statements)]
        yield from _nested_lines("", statements, closing)


def _set_commands(place: str, statements: Sequence[Statement]) -> Iterator[str]:
    for one in statements:
        yield from comment_lines("#", one.comments)
        if one.children:
            yield from _set_commands(f"{place} {one.line}", one.children)
        else:
            yield f"{'delete' if one.removed else 'set'} {place} {one.line}"


def _nested_lines(
    indent: str, statements: Sequence[Statement], closing: Callable[[str], str]
) -> Iterator[str]:
    for one in statements:
        yield from comment_lines(f"{indent}!", one.comments)
        yield f"{indent}{'no ' if one.removed else ''}{one.line}"
        if one.children:
            yield from _nested_lines(f"{indent} ", one.children, closing)
            yield indent + closing(one.key)


def _spelt_out(found: re.Match[str]) -> str:
    letter = found[0]
    return letter if letter.isprintable() and not letter.isascii() else f"<U+{ord(letter):04X}>"
