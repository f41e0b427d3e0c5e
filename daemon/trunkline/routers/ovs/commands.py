"""Runs ovs-ofctl and tc for one switch, without a shell and within one time limit for all."""

import os
import shutil
import subprocess
import time
from collections.abc import Iterable

from trunkline.routers.driver import DeviceError
from trunkline.routers.ovs.settings import Switch


class CommandError(DeviceError):
    """The program ended in time, and said no."""


class Commands:
    def __init__(self, switch: Switch, seconds: float) -> None:
        self._switch, self._seconds = switch, seconds
        self._deadline = time.monotonic() + seconds

    def ofctl(self, command: str, *arguments: str, stdin: str = "") -> str:
        # With its own time limit, it ends even if we are killed while the switch hangs.
        options = ["-O", "OpenFlow15", "--no-names", f"--timeout={int(self._seconds) + 2}"]
        return self._run("ovs-ofctl", [*options, command, self._switch.address, *arguments], stdin)

    def tc(self, lines: Iterable[str], *options: str) -> str:
        """One process runs them all, and stops at the first that fails."""
        if not (batch := "".join(f"{line}\n" for line in lines)):
            return ""
        inside = ["-netns", self._switch.namespace] if self._switch.namespace else []
        return self._run("tc", [*inside, *options, "-batch", "-"], batch)

    def _run(self, program: str, arguments: list[str], stdin: str) -> str:
        path = os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/sbin"])
        if (found := shutil.which(program, path=path)) is None:
            raise DeviceError(f"{program} is not installed")
        try:
            done = subprocess.run(
                [found, *arguments],
                input=stdin,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=max(0.0, self._deadline - time.monotonic()),
            )
        except subprocess.TimeoutExpired:
            raise DeviceError(f"{program} did not finish within {self._seconds:g} s") from None
        except OSError as error:
            raise DeviceError(f"{program} cannot be run: {error.strerror}") from None
        # A refused request for statistics is printed, and the status is still zero.
        if done.returncode or done.stdout.startswith("OFPT_ERROR"):
            cause = _cause(done.stderr or done.stdout, program)
            raise CommandError(f"{program}: {cause or f'it ended with status {done.returncode}'}")
        return done.stdout


def _cause(output: str, program: str) -> str:
    lines = [x for x in output.splitlines() if not x.startswith("Command failed")] or [""]
    telling = next((line for line in lines if line.startswith(("Error", "OFPT_ERROR"))), lines[-1])
    return "".join(filter(str.isprintable, telling.removeprefix(f"{program}: ")))[:200]
