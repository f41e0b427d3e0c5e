"""Names of nodes, links, classes and the like: what may be one, and how one is looked up."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from trunkline.errors import nearest
from trunkline.formats.limits import MAX_NAME_CHARACTERS
from trunkline.formats.source import Source
from trunkline.model.units import quoted
from trunkline.model.wording import first_few

# Controls, lone surrogates, and the invisible marks that hide or reorder what a terminal shows.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u200b\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def parse_name(text: str) -> str:
    name = text.strip()
    if not name:
        raise ValueError("a name is empty; fill it in")
    if len(name) > MAX_NAME_CHARACTERS:
        raise ValueError(f"{quoted(name)} is over {MAX_NAME_CHARACTERS} characters; shorten it")
    if found := _UNPRINTABLE.search(name):
        raise ValueError(
            f"{quoted(name)} holds the unprintable character U+{ord(found[0]):04X}; remove it"
        )
    return unicodedata.normalize("NFC", name.replace("\u00a0", " "))


def parse_names(text: str) -> frozenset[str]:
    """A list in one cell: a name per line, or else between commas, semicolons, bars or spaces."""
    if "\n" in text:
        parts = text.split("\n")
    else:
        parts = re.split("[,;|]" if re.search("[,;|]", text) else " ", text.strip("[]"))
    return frozenset(parse_name(part) for part in parts if part.strip())


def unique_names(source: Source, labels: Sequence[str], ids: Sequence[str]) -> list[str]:
    """Names for formats whose labels may repeat or be empty, made from the nodes' own ids."""
    uses = Counter(labels)
    taken = {label for label in labels if label and uses[label] == 1}
    names, made = [], []
    for label, node_id in zip(labels, ids, strict=True):
        name = label
        if not label or uses[label] > 1:
            name = f"{label}_{node_id}" if label else node_id
            while name in taken:
                name += "_"
            taken.add(name)
            made.append(name)
        names.append(name)
    if made and any(labels):
        source.note(
            f"nodes with a repeated or empty label are named by their id: {first_few(made)}"
        )
    return names


class NodeFinder:
    """Finds a node by its name, or by a name that differs only in letter case and spacing."""

    def __init__(self, names: Iterable[str], mend: str) -> None:
        self._index = {name: at for at, name in enumerate(names)}
        self._mend = mend

    def __call__(self, text: str) -> int:
        name = parse_name(text)
        if name in self._index:
            return self._index[name]
        alike = self._by_loose_name.get(loose_name(name), [])
        if len(alike) == 1:
            return self._index[alike[0]]
        guess = nearest(name, self._index)
        if guess is None:
            known = first_few(map(quoted, self._index))
            raise ValueError(f"unknown node {quoted(name)}; use one of {known}, or {self._mend}")
        raise ValueError(f"unknown node {quoted(name)}; did you mean {quoted(guess)}?")

    @cached_property
    def _by_loose_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self._index:
            found.setdefault(loose_name(name), []).append(name)
        return found


def loose_name(name: str) -> str:
    return " ".join(name.casefold().split())
