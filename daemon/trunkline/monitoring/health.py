"""How each source is doing, in a state for alarms and a sentence for people."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from trunkline.model.wording import printable

_PROBLEMS_SHOWN, _LONGEST_PROBLEM = 4, 400


class State(StrEnum):
    WAITING = "waiting"
    """Not asked yet."""
    OK = "ok"
    PARTIAL = "partial"
    """It answers, but some of what it should give is missing or unusable."""
    FAILED = "failed"
    SILENT = "silent"
    """Nothing was heard for so long that its readings are stale."""


@dataclass(frozen=True)
class Health:
    source: str
    """`push`, `prometheus`, or `snmp:` or `router:` and a node's name."""
    state: State
    sentence: str
    time: datetime


class SourceError(Exception):
    """A poll that gave nothing. The text holds no secret."""


def health_of(
    source: str, time: datetime, working: bool, problems: Sequence[object], otherwise: str = ""
) -> Health:
    """`otherwise` is what to say if there are no problems."""
    shown = [str(problem)[:_LONGEST_PROBLEM] for problem in problems[:_PROBLEMS_SHOWN]]
    if len(problems) > len(shown):
        shown.append(f"and {len(problems) - len(shown):,} more")
    state = State.FAILED if not working else State.PARTIAL if problems else State.OK
    return Health(source, state, printable(f"{source}: {'; '.join(shown) or otherwise}."), time)
