"""A suite's results, as Markdown."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    goal: str
    measured: str
    met: bool


class Check(Target):
    """A target that no machine is too slow for: to miss it is a wrong result."""


@dataclass(frozen=True)
class Report:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    targets: Sequence[Target]

    @property
    def wrong(self) -> bool:
        return any(isinstance(target, Check) and not target.met for target in self.targets)

    def markdown(self) -> str:
        verdicts = [
            (target.goal, target.measured, "met" if target.met else "**missed**")
            for target in self.targets
        ]
        return "\n\n".join(
            (
                textwrap.fill(self.caption, 100, break_on_hyphens=False),
                _table(self.header, self.rows),
                _table(("Target", "Measured", "Result"), verdicts),
            )
        )


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def duration(seconds: float, capped: bool = False) -> str:
    return f"over {seconds:g} s" if capped else f"{_three_digits(seconds)} s"


def ratio(value: float, capped: bool = False) -> str:
    return f"{'over ' if capped else ''}{_three_digits(value)}x"
