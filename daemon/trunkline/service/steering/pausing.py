"""A step of the controllers for the times when nothing may change."""

from trunkline.control import resources
from trunkline.control.actions import Action, Kind
from trunkline.control.reactor import Reactor
from trunkline.control.saving import Saved
from trunkline.model.measurements import Measurements


def only_alert(reactor: Reactor, measured: Measurements) -> list[Action]:
    """Takes the step on a copy, and keeps of it only the alerts and that they were raised."""
    trial = reactor.copy()
    alerts = [action for action in trial.step(measured) if action.kind is Kind.ALERT]
    reactor.observe(measured)
    old, new = Saved.parse(reactor.saved()), Saved.parse(trial.saved())
    if alerts or old.reported != new.reported:
        marks = [mark for mark in old.marks if mark[0] == resources.MARK]
        marks += [mark for mark in new.marks if mark[0] != resources.MARK]
        reactor.restore(old._replace(marks=marks, reported=new.reported).as_json())
    return alerts
