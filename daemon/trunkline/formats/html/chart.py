"""Values over time, as inline SVG. Curves differ in shape as well as in colour."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from html import escape

import numpy as np

from trunkline.formats.html.axes import time_marks, value_marks
from trunkline.formats.html.page import Markup
from trunkline.model.arrays import Floats
from trunkline.model.series import Timeline

_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 960, 84, 40, 34, 26
_PLOT_WIDTH = _WIDTH - _LEFT - _RIGHT
_MOST_STEPS = 336
_LOWEST_BAR = 3
_LETTER_WIDTH, _KEY_WIDTH = 7.5, 28
_BAND = 'fill="#000" fill-opacity="0.1"'


class Look(Enum):
    """The colours are from Okabe and Ito's palette for colour-blind readers."""

    SOLID = 'fill="none" stroke="#0072B2" stroke-width="2"'
    DASHED = 'fill="none" stroke="#D55E00" stroke-width="1.4" stroke-dasharray="5 2"'
    DOTTED = 'fill="none" stroke="#000" stroke-width="1.4" stroke-dasharray="1.5 2"'
    AREA = 'fill="#56B4E9" fill-opacity="0.45" stroke="none"'
    BARS = 'fill="#0072B2" stroke="none"'

    @property
    def filled(self) -> bool:
        return self in (Look.AREA, Look.BARS)


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    values: Floats
    """Per sample, and not negative."""
    look: Look


@dataclass(frozen=True, eq=False)
class TimeChart:
    description: str
    timeline: Timeline
    curves: Sequence[Curve]
    """Later ones are drawn over earlier ones."""
    value_text: Callable[[float], str]
    height: int = 300
    least_step: float = 0.0
    limit: float | None = None
    """A value to rule a line at, if the axis reaches it."""
    bands: Sequence[tuple[float, float]] = ()
    """Stretches of time to shade, in seconds of the epoch."""
    band_label: str = ""
    marks_between: Callable[[float, float], list[tuple[float, str]]] = time_marks

    def svg(self) -> Markup:
        marks = value_marks(max(float(x.values.max()) for x in self.curves), self.least_step)
        parts = [*self._axes(marks), *self._legend()]
        for start, end in self.bands:
            width, height = max(self._x(end) - self._x(start), 1), self.height - _TOP - _BOTTOM
            parts.append(_box(self._x(start), _TOP, width, height, _BAND))
        parts += [f'<path d="{self._path(x, marks[-1])}" {x.look.value}/>' for x in self.curves]
        label = escape(self.description)
        opening = f'<svg viewBox="0 0 {_WIDTH} {self.height}" role="img" aria-label="{label}">'
        return Markup("\n".join([opening, *parts, "</svg>"]))

    def _x(self, seconds: float) -> float:
        first, last = self.timeline.starts[0], self.timeline.ends[-1]
        return float(_LEFT + (seconds - first) / (last - first) * _PLOT_WIDTH)

    def _y(self, value: float, top: float) -> float:
        return self.height - _BOTTOM - value / top * (self.height - _TOP - _BOTTOM)

    def _axes(self, marks: list[float]) -> Iterator[str]:
        for value in marks:
            y = self._y(value, marks[-1])
            yield _rule(_LEFT, y, _PLOT_WIDTH, 'stroke="#ddd"')
            yield _text(_LEFT - 8, y + 4, self.value_text(value), "end")
        if self.limit is not None and self.limit <= marks[-1]:
            yield _rule(_LEFT, self._y(self.limit, marks[-1]), _PLOT_WIDTH, 'stroke="#000"')
        for seconds, label in self.marks_between(self.timeline.starts[0], self.timeline.ends[-1]):
            yield _box(self._x(seconds) - 0.5, self.height - _BOTTOM, 1, 5, 'fill="#666"')
            yield _text(self._x(seconds), self.height - 6, label, "middle")

    def _legend(self) -> Iterator[str]:
        keys = [(curve.label, curve.look.value, curve.look.filled) for curve in self.curves[::-1]]
        if self.bands:
            keys.append((self.band_label, _BAND, True))
        x = float(_LEFT)
        for label, style, filled in keys:
            yield _box(x, 6, _KEY_WIDTH, 12, style) if filled else _rule(x, 12, _KEY_WIDTH, style)
            yield _text(x + _KEY_WIDTH + 6, 16, label, "start")
            x += _KEY_WIDTH + 24 + _LETTER_WIDTH * len(label)

    def _path(self, curve: Curve, top: float) -> str:
        """A step for each group of samples, at the highest of them. A gap breaks the curve."""
        starts, ends = self.timeline.starts, self.timeline.ends
        gaps = starts[1:] - ends[:-1]
        # Where gaps are many, only those wider than a step are drawn, or the page would be huge.
        many = np.count_nonzero(gaps) > _MOST_STEPS
        after_gap = np.append(True, gaps > many * (ends[-1] - starts[0]) / _MOST_STEPS)
        grouped = np.arange(len(starts)) % samples_per_step(self.timeline) == 0
        firsts = np.flatnonzero(after_gap | grouped)
        lasts = np.append(firsts[1:], len(starts)) - 1
        floor, moves = f"{self._y(0, top):.1f}", []
        for first, last, value in zip(
            firsts, lasts, np.maximum.reduceat(curve.values, firsts), strict=True
        ):
            least = _LOWEST_BAR if value and curve.look is Look.BARS else 0
            y = f"{min(self._y(value, top), self._y(0, top) - least):.1f}"
            if after_gap[first]:
                moves.append(f"M{self._x(starts[first]):.1f} {floor if curve.look.filled else y}")
            moves.append(f"V{y}H{self._x(ends[last]):.1f}")
            if curve.look.filled and after_gap[(last + 1) % len(starts)]:
                moves.append(f"V{floor}Z")
        return "".join(moves)


def samples_per_step(timeline: Timeline) -> int:
    return -(-len(timeline) // _MOST_STEPS)


def _box(x: float, y: float, width: float, height: float, style: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" {style}/>'


def _rule(x: float, y: float, width: float, style: str) -> str:
    return f'<path d="M{x:.1f} {y:.1f}h{width:.1f}" {style}/>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
