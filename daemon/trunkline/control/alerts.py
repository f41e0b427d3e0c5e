"""Alerts: one for each episode in which a rule's condition holds on a link."""

from collections.abc import Iterator, Sequence

import numpy as np

from trunkline.control.actions import Action, Kind
from trunkline.control.conditions import Verdict
from trunkline.control.installation import Installation
from trunkline.control.marks import Marks, elapsed
from trunkline.model.arrays import Floats
from trunkline.model.wording import counted, printable


def mark_names(installed: Installation) -> set[str]:
    rules = (one.rule for one in installed.reactions.rules if one.alert is not None)
    return {name for rule in rules for name in _names(rule)}


def end_episodes(verdicts: Sequence[Verdict], marks: Marks) -> None:
    """A missing measurement ends none, or each gap would repeat the alert."""
    for verdict, episode, alerted in _alerting(verdicts, marks):
        readings, cleared = verdict.readings, verdict.cleared
        episode[cleared if verdict.by_class else cleared.all(axis=0, keepdims=True)] = np.nan
        hold_down = readings.installed.reactions.hold_down_s
        alerted[elapsed(alerted, readings.now, hold_down) >= 0] = np.nan


def raise_alerts(verdicts: Sequence[Verdict], marks: Marks) -> Iterator[Action]:
    for verdict, episode, alerted in _alerting(verdicts, marks):
        fires = verdict.fires & np.isnan(episode) & np.isnan(alerted)
        new = fires if verdict.by_class else fires.any(axis=0, keepdims=True)
        if count := int(new.sum()):
            episode[new] = alerted[new] = verdict.readings.now
            more = counted(count - 1, "more queue" if verdict.by_class else "more link")
            facts = verdict.evidence(fires) + f" (and {more})" * (count > 1)
            message = printable(verdict.reaction.alert or "").strip()
            text = f"{message}: {facts}." if message else f"{facts}."
            yield Action(Kind.ALERT, verdict.reaction.rule, text)


def _names(rule: str) -> tuple[str, str]:
    return f"episode {rule}", f"alert {rule}"


def _alerting(
    verdicts: Sequence[Verdict], marks: Marks
) -> Iterator[tuple[Verdict, Floats, Floats]]:
    """Each rule that alerts, its open episodes, and its alerts within HoldDown."""
    for verdict in verdicts:
        if verdict.reaction.alert is not None:
            episode, alert = (
                marks.table(x, verdict.by_class) for x in _names(verdict.reaction.rule)
            )
            yield verdict, episode, alert
