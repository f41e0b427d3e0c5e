"""A drawing in the pixels of the page, and its arrows. A point is a complex number."""

import math
from dataclasses import dataclass

from trunkline.maps.drawing import Drawing, DrawnLink

WIDTH = 960

_TALLEST, _SIDE_MARGIN, _TOP_MARGIN = 760, 70, 26
_ROOMY, _THINNEST = 42, 0.25
"""Links get their full width when they are that many pixels apart."""
_PIECES_OF_A_BEND = 12


@dataclass(frozen=True)
class Sheet:
    height: int
    nodes: list[complex]
    ways: list[list[complex]]
    """Per link, the line of its arrow."""
    weight: float
    """The factor for every width, which is less on a crowded map."""

    @property
    def radius(self) -> float:
        return 1.5 + 4 * self.weight

    @staticmethod
    def of(drawing: Drawing) -> "Sheet":
        width, height = drawing.width, drawing.height
        scale = min((WIDTH - 2 * _SIDE_MARGIN) / (width or 1), _TALLEST / (height or 1))
        middles = [complex(link.x, link.y) for link in drawing.links]
        top = min([0, *(middle.imag for middle in middles)])
        bottom = max([height, *(middle.imag for middle in middles)])
        corner = complex((WIDTH - width * scale) / 2, _TOP_MARGIN - top * scale)
        nodes = [corner + scale * complex(node.x, node.y) for node in drawing.nodes]
        ways = [
            _way(link, nodes[link.source], corner + scale * middle, nodes[link.target])
            for link, middle in zip(drawing.links, middles, strict=True)
        ]
        ink = sum(abs(way[-1] - way[0]) for way in ways)
        room = max(width * height * scale**2, 1e5) / (ink or 1)
        weight = max(_THINNEST, min(1, math.sqrt(room / _ROOMY)))
        return Sheet(round((bottom - top) * scale) + 2 * _TOP_MARGIN, nodes, ways, weight)

    def arrow(self, link: int, width: float) -> tuple[list[complex], list[complex]]:
        """Its shaft, and the corners of its head."""
        way = self.ways[link]
        head = min(1.3 * width + 5 * self.weight, abs(way[-1] - way[0]) / 2)
        way = _shortened(way, 0.7 * self.weight)
        shaft = _shortened(way, head)
        along = way[-1] - shaft[-1]
        across = 1j * along / (abs(along) or 1) * (0.7 * width + 2.2 * self.weight)
        corners = [way[-1], shaft[-1] + across, shaft[-1] - across]
        return [*shaft[:-1], shaft[-1] + along / 10], corners


def path_data(points: list[complex]) -> str:
    return "M" + " ".join(f"{point.real:.1f} {point.imag:.1f}" for point in points)


def _way(link: DrawnLink, source: complex, middle: complex, target: complex) -> list[complex]:
    # A one-way link's head stops short of the node that would hide it.
    end = 0.5 if link.reverse is not None else max(0.5, 1 - 7 / (abs(target - source) or 1))
    pieces = round(_PIECES_OF_A_BEND * end) if abs(2 * middle - source - target) > 0.2 else 1
    return [
        (1 - t) * (1 - 2 * t) * source + 4 * t * (1 - t) * middle + t * (2 * t - 1) * target
        for t in (end * piece / pieces for piece in range(pieces + 1))
    ]


def _shortened(way: list[complex], pixels: float) -> list[complex]:
    *rest, end = way
    piece = abs(rest[-1] - end)
    if piece < pixels and len(rest) > 1:
        return _shortened(rest, pixels - piece)
    return [*rest, end + (rest[-1] - end) * min(1, pixels / (piece or 1))]
