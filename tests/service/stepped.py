"""The daemon's controller on a real site, with real workers, under a clock that the test sets."""

import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta

from tests.command_line import PATIENCE_SECONDS, write_triangle
from trunkline.monitoring.pushed import Push
from trunkline.service.config import read_config
from trunkline.service.controller import Controller
from trunkline.service.journal import Journal
from trunkline.service.store import decisions
from trunkline.service.store.database import Database


class SteppedSite:
    def __init__(self, folder, rules="", settings="", now="2027-01-04 12:00"):
        self.folder, self._uptime, self._stack = folder, 0.0, ExitStack()
        self.set_clock(now)
        write_triangle(folder, 90)
        (folder / "policies").mkdir()
        self.write_rules(rules)
        keys = 'network = "network.yaml"\ndemands = "demands.csv"\npolicies = "policies"\n'
        (folder / "trunkline.toml").write_text(f'{keys}interval = "365d"\n{settings}')
        self.restart()

    def restart(self):
        self.close()
        config = read_config(self.folder / "trunkline.toml")
        config.state_directory.mkdir(exist_ok=True)
        self.database = self._stack.enter_context(closing(Database(config.state_directory / "db")))
        self.journal = Journal(self.database, lambda: self.now, config.keep_decisions)
        controller = Controller(config, self.journal, lambda _: None, lambda: self._uptime)
        self.controller = self._stack.enter_context(closing(controller))
        self.custody, self.reports = controller.custody, []
        controller.runs.listeners.append(self.reports.append)

    def close(self):
        self._stack.close()

    def set_clock(self, text):
        self.now = datetime.fromisoformat(text).replace(tzinfo=UTC)

    def write_demand(self, mbps):
        (self.folder / "demands.csv").write_text(f"from,to,bandwidth\nA,B,{mbps}\n")

    def write_rules(self, rules):
        (self.folder / "policies" / "site.policy").write_text(f"# The site's rules.\n{rules}\n")

    def step_until(self, done):
        """Uptime stands still during a run, and flies while there is something to wait for."""
        deadline, runs = time.monotonic() + PATIENCE_SECONDS, self.controller.runs
        while not done():
            assert time.monotonic() < deadline, self.log()
            self._uptime += 0.0 if runs.running and not runs.triggers.pending else 0.25
            self.controller.step()
            self.controller.pilot.step()
            time.sleep(0.005)

    def next_run(self):
        """The decision that the next run ends in."""
        count = len(self.reports)
        self.step_until(lambda: len(self.reports) > count)
        return self.reports[-1].decision

    def run_with(self, mbps):
        self.write_demand(mbps)
        return self.next_run()

    def push(self, **tables):
        """A measurement of the last minute, and the step that follows it."""
        pilot = self.controller.pilot
        pilot.step()
        self.now += timedelta(minutes=1)
        pilot.monitor.push(Push.model_validate({"interval_s": 60, **tables}), self.now)
        pilot.step()

    def configuration_at(self, text):
        self.set_clock(text)
        self.controller.step()
        return self.custody.view.standing.configuration

    @property
    def carried(self):
        return round(float(self.custody.view.configuration.lsps.bandwidth_mbps.sum()), 6)

    def log(self, kind=None):
        with self.database.reading() as connection:
            return [one.decision for one in decisions.newest(connection, 1000, kind=kind)][::-1]
