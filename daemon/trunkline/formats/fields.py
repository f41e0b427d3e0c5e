"""What a column or key may be called, and the unit that its label may carry."""

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from trunkline.model import units


class Kind(Enum):
    TEXT = auto()
    LIST = auto()
    NUMBER = auto()
    BANDWIDTH = auto()
    DELAY = auto()
    FRACTION = auto()
    TIME = auto()


UNIT_POWERS: dict[Kind, Callable[[str], int]] = {
    Kind.BANDWIDTH: units.bandwidth_power,
    Kind.DELAY: units.delay_power,
    Kind.FRACTION: units.fraction_power,
}
UNIT_CHECKS: dict[Kind, Callable[[str], object]] = {**UNIT_POWERS, Kind.TIME: units.seconds_in}
"""Each raises ValueError for what is no unit of that kind."""

_BRACKETED = re.compile(r"([^(\[]+)[(\[](?:in )?([^)\]]*)[)\]][\s:*]*", re.IGNORECASE)
_WORD_START = re.compile(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])|(?=%)")
_SUFFIXED = re.compile(r"(.+?)(?:[\s_]in)?[\s_,/-]+([^\s_,/-]+(?:/s|/sec)?)", re.IGNORECASE)
_MAX_LABEL_CHARACTERS = 80


@dataclass(frozen=True)
class Field:
    key: str
    kind: Kind = Kind.TEXT
    synonyms: str = ""
    """Other headers that spreadsheets use, separated by spaces."""
    required: bool = False


@dataclass(frozen=True)
class Match:
    field: Field
    unit: str
    exact: bool
    """Whether the label is the field's key, as opposed to a synonym."""


class Vocabulary:
    """The fields of one kind of table. Letter case, spaces and punctuation do not matter."""

    def __init__(self, *fields: Field) -> None:
        self.fields = fields
        self._by_word = {_word(name): field for field in fields for name in field.synonyms.split()}
        self._by_word |= {_word(field.key): field for field in fields}

    @property
    def keys(self) -> Sequence[str]:
        return [field.key for field in self.fields]

    def match(self, label: str) -> Match | None:
        """The field that a label names. A unit in brackets is not checked here."""
        if len(label) > _MAX_LABEL_CHARACTERS:
            return None
        label = label.strip()
        if bracketed := _BRACKETED.fullmatch(label):
            return self._named(bracketed[1], bracketed[2].strip()) or self._named(label, "")
        if suffixed := _SUFFIXED.fullmatch(_WORD_START.sub(" ", label)):
            found = self._named(suffixed[1], suffixed[2])
            if found and _is_unit(found.unit, found.field.kind):
                return found
        if _is_unit(label, Kind.BANDWIDTH) and len(label) > 3:
            return self._named("bandwidth", label)
        return self._named(label, "")

    def near_miss(self, label: str) -> str | None:
        """The key that an unknown label is so like that it must be a slip."""
        label = label[:_MAX_LABEL_CHARACTERS]
        stem = _BRACKETED.fullmatch(label) or _SUFFIXED.fullmatch(label)
        words = [_word(label)]
        if stem and (stem.re is _BRACKETED or any(_is_unit(stem[2], kind) for kind in UNIT_POWERS)):
            words.append(_word(stem[1]))
        for word in words:
            for close in difflib.get_close_matches(word, self._by_word, n=1, cutoff=0.8):
                return self._by_word[close].key
            for key in self.keys:
                if sorted(word) == sorted(_word(key)):
                    return key
        return None

    def _named(self, name: str, unit: str) -> Match | None:
        field = self._by_word.get(_word(name))
        if field is None:
            return None
        exact = _word(name) == _word(field.key)
        return Match(field, unit if field.kind in UNIT_CHECKS else "", exact)


def _word(label: str) -> str:
    return "".join(filter(str.isalnum, label.casefold()))


def _is_unit(text: str, kind: Kind) -> bool:
    if kind is Kind.BANDWIDTH and units.counts_bytes(text):
        return True  # So that it is refused as bytes, not passed over as an unknown column.
    try:
        return kind in UNIT_CHECKS and UNIT_CHECKS[kind](text) is not None
    except ValueError:
        return False
