"""One Open vSwitch, with its own database, in its own namespace."""

import subprocess
from collections.abc import Iterable

from lab.estate import Estate
from lab.system import run, wait_for

BRIDGE = "br0"
EDGE_PORT = "edge"
# A switch's sockets hold only about a hundred packets, so it must not wait long for a processor.
_NICENESS = -15


class Switch:
    def __init__(self, estate: Estate, node: str) -> None:
        self.namespace = estate.add_namespace("router", node)
        # A socket's path is too short for a node's name.
        self.folder = estate.folder / f"switch{len(list(estate.folder.glob('switch*')))}"
        self.folder.mkdir()
        self.database = f"unix:{self.folder}/db.sock"
        self.openflow = f"unix:{self.folder}/{BRIDGE}.mgmt"
        self._estate = estate
        self._env = {f"OVS_{kind}DIR": str(self.folder) for kind in ("RUN", "LOG", "DB", "SYSCONF")}

    def create(self, ports: Iterable[str]) -> None:
        self.run("ovsdb-tool", "create")
        self._start("ovsdb-server", f"--remote=p{self.database}")
        wait_for((self.folder / "db.sock").exists, "ovsdb-server")
        setup = [
            "init",
            "set Open_vSwitch . other_config:n-handler-threads=1"
            " other_config:n-revalidator-threads=1",
            # Flows' counters would lag by a quarter of the lab's interval.
            "set Open_vSwitch . other_config:max-revalidator=100",
            f"add-br {BRIDGE}",
            f"set bridge {BRIDGE} datapath_type=netdev fail_mode=secure",
            # Otherwise Open vSwitch removes the queues that tc has set up on a port.
            "--id=@ours create qos type=linux-noop",
            *(f"add-port {BRIDGE} {port} qos=@ours" for port in ports),
        ]
        self.run("ovs-vsctl", "--retry", "--no-wait", *" -- ".join(setup).split())
        self.start()

    def start(self) -> None:
        """It comes up with its ports, and with no flow or group."""
        self.process = self._start("ovs-vswitchd", "--disable-system", niceness=_NICENESS)
        # This returns once ovs-vswitchd has caught up with the database.
        self.run("ovs-vsctl", "--timeout=50", "init")
        wait_for((self.folder / f"{BRIDGE}.mgmt").exists, "ovs-vswitchd")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        (self.folder / f"{BRIDGE}.mgmt").unlink(missing_ok=True)

    def restart(self) -> None:
        self.stop()
        self.start()

    def run(self, *command: str, stdin: str = "") -> str:
        """Runs ovs-vsctl, tc or any other program as if on this router."""
        return run("ip", "netns", "exec", self.namespace, *command, stdin=stdin, env=self._env)

    def ofctl(self, command: str, *arguments: str) -> str:
        return run("ovs-ofctl", "-O", "OpenFlow15", command, self.openflow, *arguments)

    def _start(self, *command: str, niceness: int = 0) -> subprocess.Popen[bytes]:
        inside = ("ip", "netns", "exec", self.namespace)
        log = self.folder / "log"
        return self._estate.start(*inside, *command, log=log, env=self._env, niceness=niceness)
