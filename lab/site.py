"""A site in the lab's folder, and a real `trunkline run` that programs the lab's switches."""

import json
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lab.network import Lab
from lab.switch import BRIDGE, EDGE_PORT
from lab.system import LabError, wait_for
from trunkline.cli.client.connection import call
from trunkline.cli.client.discovery import discover
from trunkline.errors import InputError

EXAMPLE = Path(__file__).parent / "example"
NETWORK = EXAMPLE / "network.yaml"
_FIRST_RUN_SECONDS = 300  # It compiles the solver.
_NICENESS = -5  # It runs the programs that read and change all six switches.


class Site:
    """A copy of the example, for a lab of its network. The daemon ends with the lab."""

    def __init__(self, lab: Lab) -> None:
        self.lab = lab
        self.folder = lab.estate.folder / "site"
        self.config, self.log = self.folder / "trunkline.toml", self.folder / "daemon.log"
        shutil.copytree(EXAMPLE, self.folder)
        self.config.write_text(_config(lab))

    def start(self) -> None:
        """Returns when the switches hold the plan."""
        command = sys.executable, "-m", "trunkline", "run", "-c", str(self.config)
        self.daemon = self.lab.estate.start(*command, log=self.log, niceness=_NICENESS)
        wait_for(self._has_plan, "the daemon's first plan", _FIRST_RUN_SECONDS)
        self.wait_until_programmed()

    def stop(self, how: signal.Signals = signal.SIGTERM) -> None:
        self.daemon.send_signal(how)
        self.daemon.wait()

    def get(self, path: str) -> Any:
        return self.call("GET", path)

    def call(self, method: str, path: str, body: object = None) -> Any:
        if self.daemon.poll() is not None:
            last_lines = "\n".join(self.log.read_text().splitlines()[-10:])
            raise LabError(f"the daemon has ended:\n{last_lines}")
        return call(discover(self.config, None, None, None), method, path, body, _FIRST_RUN_SECONDS)

    def write(self, name: str, text: str) -> None:
        """Replaces a file of the site in one step, as the daemon asks of programs."""
        draft = self.folder / "draft"
        draft.write_text(text)
        draft.replace(self.folder / name)

    def change(self, name: str, text: str) -> None:
        """Writes the file, and returns when the switches hold the new plan."""
        before = self.get("status")["plan"]["number"]
        self.write(name, text)
        wait_for(lambda: self.get("status")["plan"]["number"] > before, "a new plan", 120)
        self.wait_until_programmed()

    @contextmanager
    def paused_for_a_cut(self, link_id: str) -> Iterator[None]:
        """No new plan applies while the block cuts the link. Its end repairs the link."""
        self.call("POST", "pause")
        try:
            yield
        finally:
            self._repair(link_id)
            # A run that began while the link was down may still end in a plan without it.
            wait_for(lambda: not self.get("status")["running"], "the runs to end", 120)
            self.call("POST", "resume")

    def _repair(self, link_id: str) -> None:
        """Mends a link, and has the daemon use it again without the hold-down."""
        cable = sorted(self.lab.ends[link_id])
        both = {link for link, ends in self.lab.ends.items() if sorted(ends) == cable}
        self.lab.mend(link_id)

        def reported_up() -> bool:
            readings = self.get("measurements?kind=status")["items"]
            return both <= {one["link"] for one in readings if one["status"] == "up"}

        wait_for(reported_up, f"the daemon to see {link_id} up")
        self.call("POST", "links/up", {"links": sorted(both), "now": True})

    def wait_until_programmed(self) -> None:
        wait_for(lambda: self.get("status")["routers"]["in_step"], "the switches to be programmed")

    def shares(self, ingress: str, egress: str, traffic_class: str) -> dict[tuple[str, ...], float]:
        """How the daemon wants a trunk to be split now, by the links of each path."""
        shares: dict[tuple[str, ...], float] = {}
        for lsp in self.get(f"lsps?from={ingress}&to={egress}&class={traffic_class}")["items"]:
            if lsp["carries_traffic"]:
                links = tuple(lsp["links"])
                shares[links] = shares.get(links, 0) + lsp["share"]
        return shares

    def _has_plan(self) -> bool:
        try:
            return self.get("status")["plan"] is not None
        except InputError:
            return False


def _config(lab: Lab) -> str:
    switches = "".join(
        f"\n[routers.ovs.switches.{json.dumps(node)}]\n"
        f'bridge = "{BRIDGE}"\n'
        f'run_directory = "{switch.folder}"\n'
        f'namespace = "{switch.namespace}"\n'
        f"edge_ports.{EDGE_PORT} = {{}}\n"
        for node, switch in lab.switches.items()
    )
    return (EXAMPLE / "trunkline.toml").read_text() + switches
