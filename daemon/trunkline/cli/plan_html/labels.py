"""Finds room for names and percentages. One that would cover another is left out."""

import cmath
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from trunkline.cli.plan_html.sheet import WIDTH, Sheet
from trunkline.maps.drawing import Drawing

HEIGHT, PERCENT_WIDTH = 14, 32

_LETTER_WIDTH, _LONGEST, _MOST_TRIED = 0.64, 26, 400
_SIDES = (1, -1, -1j, 1j, 1 - 1j, 1 + 1j, -1 - 1j, -1 + 1j)
_SHORTEST_ARROW, _CROWDED, _GAP_IN_A_CROWD = 40, 0.7, 26
_NOTABLE_LINKS = 8


class Box(NamedTuple):
    middle: complex
    width: float
    height: float = HEIGHT

    def meets(self, other: "Box", gap: float = 0) -> bool:
        apart = self.middle - other.middle
        is_beside = abs(apart.real) >= (self.width + other.width) / 2 + gap
        return not is_beside and abs(apart.imag) < (self.height + other.height) / 2 + gap


class Labels:
    def __init__(self, drawing: Drawing, sheet: Sheet, busiest: list[int]) -> None:
        """`busiest` has all links, in the order in which they deserve a label."""
        self._sheet, self._taken, self._busiest = sheet, list[Box](), busiest[:_MOST_TRIED]
        self._is_crowded = sheet.weight < _CROWDED
        self._nodes = [Box(at, 2 * sheet.radius, 2 * sheet.radius) for at in sheet.nodes]
        if len(self._nodes) > _MOST_TRIED:
            self._nodes = []
        self.font_size = 9 if self._is_crowded else 12
        self.names = list(self._names(drawing))
        self.percentages = {} if self._is_crowded else dict(self._percentages())
        """By link, the middle of its label."""

    def _names(self, drawing: Drawing) -> Iterator[tuple[str, complex]]:
        """The busiest links' ends come first, and then the nodes with the most links."""
        bearings: list[list[float]] = [[] for _ in drawing.nodes]
        for link in drawing.links:
            for end in link.source, link.target:
                node = drawing.nodes[end]
                bearings[end].append(cmath.phase(complex(link.x - node.x, link.y - node.y)))
        links = [drawing.links[at] for at in self._busiest[:_NOTABLE_LINKS]]
        notable = [end for link in links for end in (link.source, link.target)]
        hubs = sorted(range(len(bearings)), key=lambda at: -len(bearings[at]))
        for at in dict.fromkeys(notable + hubs[:_MOST_TRIED]):
            text = _shortened(drawing.nodes[at].name)
            letters = sum(1.7 if unicodedata.east_asian_width(x) in "WF" else 1 for x in text)
            width = _LETTER_WIDTH * self.font_size * letters + 4
            for side in sorted(_SIDES, key=lambda side: _crowding(side, bearings[at])):
                away = (self._sheet.radius + 2) / abs(side)
                offset = complex(side.real * (away + width / 2), side.imag * (away + HEIGHT / 2))
                box = Box(self._sheet.nodes[at] + offset, width)
                if self._take(
                    box, _GAP_IN_A_CROWD if self._is_crowded and at not in notable else 1
                ):
                    yield text, box.middle
                    break

    def _percentages(self) -> Iterator[tuple[int, complex]]:
        for link in self._busiest:
            way = self._sheet.ways[link]
            middle = (way[(len(way) - 1) // 2] + way[len(way) // 2]) / 2
            is_long = abs(way[-1] - way[0]) >= _SHORTEST_ARROW
            if is_long and self._take(Box(middle, PERCENT_WIDTH), 2):
                yield link, middle

    def _take(self, box: Box, gap: float) -> bool:
        is_free = (
            box.width / 2 <= box.middle.real <= WIDTH - box.width / 2
            and not any(box.meets(other, gap) for other in self._taken)
            and not any(map(box.meets, self._nodes))
        )
        if is_free:
            self._taken.append(box)
        return is_free


def _crowding(side: complex, bearings: list[float]) -> float:
    """How near that side of a node is to its links."""
    toward = cmath.phase(complex(side.real, side.imag / 2))
    nearness = (cmath.cos(bearing - toward).real for bearing in bearings)
    return max([0.3, *nearness]) + (0 if side.real else 0.2)


def _shortened(name: str) -> str:
    # Routers' names often differ only at their ends.
    return f"{name[:16]}\N{HORIZONTAL ELLIPSIS}{name[-8:]}" if len(name) > _LONGEST else name
