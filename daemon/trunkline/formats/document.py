"""YAML and JSON as one tree that knows its lines. Every scalar is the text that was typed."""

from dataclasses import dataclass, field

from trunkline.errors import InputError, nearest
from trunkline.formats.columns import Column, Table, with_unit
from trunkline.formats.fields import UNIT_POWERS, Field, Kind, Match, Vocabulary
from trunkline.formats.limits import MAX_DEPTH, MAX_VALUES
from trunkline.formats.source import Source
from trunkline.model.units import quoted


@dataclass(slots=True)
class Item:
    value: "str | list[Item] | dict[str, Item]"
    line: int
    null: bool = False
    """Also set for YAML's word `null`, whose text is kept because it may be a name."""
    key_lines: dict[str, int] | None = None


@dataclass(slots=True)
class _Open:
    item: Item
    key: Item | None = None
    merged: list[Item] = field(default_factory=list)


class Budget:
    """Counts values and depth while a file is parsed, so that a hostile one ends early."""

    def __init__(self, source: Source) -> None:
        self.spent = 0
        self._source = source

    def spend(self, values: int, depth: int, line: int) -> None:
        self.spent += values
        if depth > MAX_DEPTH:
            raise too_deep(self._source, line)
        if self.spent > MAX_VALUES:
            raise self._source.error(
                f"the file holds over {MAX_VALUES:,} values, counting what any alias repeats; "
                "use CSV for a table this large",
                line,
            )


def too_deep(source: Source, line: int) -> InputError:
    return source.error(f"the nesting is over {MAX_DEPTH} levels deep; flatten it", line)


class TreeBuilder:
    """Assembles a parser's events."""

    def __init__(self, source: Source) -> None:
        self.root: Item | None = None
        self.budget = Budget(source)
        self._source = source
        self._open: list[_Open] = []

    def open(self, value: list[Item] | dict[str, Item], line: int) -> None:
        self.budget.spend(1, len(self._open) + 1, line)
        self._open.append(_Open(Item(value, line, key_lines={})))

    def close(self) -> Item:
        closed = self._open.pop()
        for defaults in closed.merged:
            self._merge(closed.item, defaults)
        self.add(closed.item, 0)
        return closed.item

    def add(self, item: Item, size: int = 1) -> None:
        self.budget.spend(size, 0, item.line)
        if not self._open:
            self.root = item
            return
        parent = self._open[-1]
        container, key_lines = parent.item.value, parent.item.key_lines
        if isinstance(container, list):
            container.append(item)
        elif parent.key is None:
            parent.key = item
        else:
            assert isinstance(container, dict) and key_lines is not None
            key, line, parent.key = parent.key.value, parent.key.line, None
            if not isinstance(key, str):
                raise self._source.error("a key must be plain text; check the brackets", line)
            if key == "<<":
                parent.merged += item.value if isinstance(item.value, list) else [item]
            elif key in container:
                message = f"the key {quoted(key)} is also on line {key_lines[key]}; keep one"
                raise self._source.error(message, line)
            else:
                container[key], key_lines[key] = item, line

    def _merge(self, mapping: Item, defaults: Item) -> None:
        own = mapping_of(self._source, mapping, "this")
        for key, value in mapping_of(self._source, defaults, "what '<<' merges").items():
            own.setdefault(key, value)


def mapping_of(source: Source, item: Item, what: str) -> dict[str, Item]:
    if not isinstance(item.value, dict):
        raise source.error(f"{what} must be keys with values; write {{key: value, ...}}", item.line)
    return item.value


def list_of(source: Source, item: Item | None, what: str) -> list[Item]:
    if item is None or item.null:
        return []
    if not isinstance(item.value, list):
        raise source.error(f"{what} must be a list; write [...], or '- ' before each", item.line)
    return item.value


def text_of(source: Source, item: Item, what: str) -> str:
    if not isinstance(item.value, str):
        raise source.error(f"{what} must be a single value; remove the brackets", item.line)
    return item.value.strip()


def keyed(source: Source, item: Item, what: str, vocabulary: Vocabulary) -> dict[str, Item]:
    """A mapping's values by field. A key outside the vocabulary is an error."""
    return {key: value for key, (_, value) in _Keys(source, vocabulary).of(item, what).items()}


def table_of(source: Source, rows: list[Item], what: str, vocabulary: Vocabulary) -> Table:
    """A list of mappings as a table, so that it means what the same CSV would."""
    keys = _Keys(source, vocabulary)
    records = [keys.of(row, what) for row in rows]
    columns = {}
    for known in vocabulary.fields:
        given = [record.get(known.key) for record in records]
        if any(given):
            cells = [_cell(source, known, *entry) if entry else "" for entry in given]
            lines = [
                entry[1].line if entry else row.line for entry, row in zip(given, rows, strict=True)
            ]
            columns[known.key] = Column(known, cells, lines=lines)
    return Table(source, columns, [row.line for row in rows])


def _cell(source: Source, known: Field, match: Match, item: Item) -> str:
    if item.null and not (known.required and known.kind is Kind.TEXT):
        return ""
    if known.kind is Kind.LIST and isinstance(item.value, list):
        return (
            "\n".join(text_of(source, part, f"each of '{known.key}'") for part in item.value) + "\n"
        )
    return with_unit(text_of(source, item, f"'{known.key}'"), match.unit)


class _Keys:
    def __init__(self, source: Source, vocabulary: Vocabulary) -> None:
        self._source = source
        self._vocabulary = vocabulary
        self._matches: dict[str, Match] = {}

    def of(self, item: Item, what: str) -> dict[str, tuple[Match, Item]]:
        found = {}
        for key, value in mapping_of(self._source, item, what).items():
            if key.startswith("x-"):
                continue
            line = (item.key_lines or {}).get(key, value.line)
            match = self._matches.get(key) or self._match(key, what, line)
            if match.field.key in found:
                raise self._source.error(f"'{match.field.key}' is given twice; keep one", line)
            found[match.field.key] = match, value
        return found

    def _match(self, key: str, what: str, line: int) -> Match:
        match = self._vocabulary.match(key)
        if match is None or not match.exact:
            mend = self._mend(key, match)
            raise self._source.error(f"unknown key {quoted(key)} in {what}; {mend}", line)
        if match.unit:
            try:
                UNIT_POWERS[match.field.kind](match.unit)
            except ValueError as error:
                raise self._source.error(f"key {quoted(key)}: {error}", line) from None
        self._matches[key] = match
        return match

    def _mend(self, key: str, synonym: Match | None) -> str:
        if key[:1].isdigit():
            return "a comma ends a value here, so write numbers like 1000 and 2.5"
        if ":" in key:
            return "put a space after the colon"
        known = self._vocabulary.keys
        guess = synonym.field.key if synonym else self._vocabulary.near_miss(key)
        guess = guess or nearest(key[:80], known)
        return f"did you mean '{guess}'?" if guess else f"use one of {', '.join(known)}"
