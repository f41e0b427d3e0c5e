"""The suites. To add one, write a module with `run(context) -> Report` and list it here."""

from collections.abc import Callable
from dataclasses import dataclass

from benchmarks import instances
from benchmarks.context import Context
from benchmarks.report import Report
from benchmarks.suites import (
    admission,
    command,
    console,
    control,
    daemon,
    failures,
    kdl,
    lab,
    ldap,
    methods,
    overlay,
    paper,
    peers,
    policy,
    protection,
    reference,
    replay,
    sizing,
    startup,
)


@dataclass(frozen=True)
class Suite:
    run: Callable[[Context], Report]
    needs: tuple[str, ...] = ()
    """Paths in the data folder."""


SUITES = {
    "peers": Suite(peers.run, (instances.FOLDER,)),
    "reference": Suite(reference.run, (instances.FOLDER,)),
    "command": Suite(command.run, (instances.FOLDER,)),
    "kdl": Suite(kdl.run, (kdl.NETWORK,)),
    "methods": Suite(methods.run, (instances.FOLDER,)),
    "paper": Suite(paper.run),
    "policy": Suite(policy.run, (instances.FOLDER,)),
    "control": Suite(control.run, (instances.FOLDER,)),
    "protection": Suite(protection.run, (instances.FOLDER,)),
    "replay": Suite(replay.run, (replay.NETWORK, replay.SERIES)),
    "admission": Suite(admission.run, (instances.FOLDER,)),
    "failures": Suite(failures.run, (instances.FOLDER,)),
    "sizing": Suite(sizing.run, (replay.SERIES,)),
    "overlay": Suite(overlay.run),
    "startup": Suite(startup.run),
    "daemon": Suite(daemon.run, (instances.FOLDER,)),
    "console": Suite(console.run, (instances.FOLDER,)),
    "ldap": Suite(ldap.run),
    "lab": Suite(lab.run),
}
