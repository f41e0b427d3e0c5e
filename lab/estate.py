"""The folder, namespaces and processes of one lab, on record so that they can always be removed.

The owner holds a lock on the folder. This module, run as a program, waits for that lock, which the
kernel frees however the owner ends, and then removes what is left.
"""

import fcntl
import os
import re
import secrets
import select
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from lab.system import NAMESPACES, PATH, run

LABS, _NAME = Path("/run"), "trunkline-lab-"


class Estate:
    def __init__(self) -> None:
        self.folder = LABS / f"{_NAME}{secrets.token_hex(3)}"
        self.folder.mkdir(mode=0o700)
        self._lock = os.open(self.folder, os.O_RDONLY)
        fcntl.flock(self._lock, fcntl.LOCK_EX)
        (self.folder / "pids").touch()
        self._children: list[subprocess.Popen[bytes]] = []
        self.janitor = subprocess.Popen(
            [sys.executable, "-m", "lab.estate", self.folder],
            cwd=Path(__file__).parents[1],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def add_namespace(self, role: str, node: str) -> str:
        name = f"{self.folder.name}-{role}-{re.sub('[^A-Za-z0-9]', _escaped, node)}"
        run("ip", "netns", "add", name)
        return name

    def start(
        self, *command: str, log: Path, env: Mapping[str, str] | None = None, niceness: int = 0
    ) -> subprocess.Popen[bytes]:
        """In a session of its own, so that Ctrl-C reaches only the owner."""
        with log.open("ab") as output:
            child = subprocess.Popen(
                ["nice", "-n", str(niceness), *command],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env={**os.environ, "PATH": PATH, **(env or {})},
                start_new_session=True,
            )
        with (self.folder / "pids").open("a") as pids:
            print(child.pid, _birth(child.pid), file=pids)
        self._children.append(child)
        with suppress(OSError):  # A kernel that schedules by session heeds only this.
            Path(f"/proc/{child.pid}/autogroup").write_text(str(niceness))
        return child

    def remove(self) -> None:
        _remove(self.folder)
        self.janitor.kill()
        for child in [*self._children, self.janitor]:
            child.wait()
        os.close(self._lock)


def remove_abandoned() -> list[str]:
    """The names of the labs that it removed. One whose owner still runs is left alone."""
    folders = [pids.parent for pids in sorted(LABS.glob(f"{_NAME}*/pids"))]
    return [folder.name for folder in folders if _remove_once_free(folder, fcntl.LOCK_NB)]


def _remove_once_free(folder: Path, flags: int = 0) -> bool:
    try:
        lock = os.open(folder, os.O_RDONLY)
    except FileNotFoundError:
        return False
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | flags)
        _remove(folder)
    except (BlockingIOError, FileNotFoundError):
        return False
    finally:
        os.close(lock)
    return True


def _remove(folder: Path) -> None:
    for line in reversed((folder / "pids").read_text().splitlines()):
        pid, birth = line.split()
        _kill(int(pid), birth)
    for namespace in NAMESPACES.glob(f"{folder.name}-*"):
        run("ip", "netns", "delete", namespace.name)
    shutil.rmtree(folder)


def _kill(pid: int, birth: str) -> None:
    with suppress(ProcessLookupError, FileNotFoundError):
        process = os.pidfd_open(pid)
        try:
            if _birth(pid) == birth:  # Otherwise the pid has passed to somebody else.
                os.killpg(pid, signal.SIGKILL)
                ended = select.poll()
                ended.register(process)
                ended.poll(10_000)
        finally:
            os.close(process)


def _escaped(sign: re.Match[str]) -> str:
    return f"_{ord(sign[0]):x}_"


def _birth(pid: int) -> str:
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[19]


if __name__ == "__main__":
    _remove_once_free(Path(sys.argv[1]))
