"""What the lab needs of the machine: root, a few programs, and sockets inside namespaces."""

import ctypes
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

PATH = os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/sbin"])
NAMESPACES = Path("/run/netns")
_CLONE_NEWNET = 0x40000000
_SO_RCVBUFFORCE = 33
_CAP_NET_ADMIN, _CAP_SYS_ADMIN = 1 << 12, 1 << 21

T = TypeVar("T")


class LabError(Exception):
    """The text is for people."""


def obstacle() -> str | None:
    """Why no lab can run here."""
    lines = Path(__file__).with_name("debian-packages.txt").read_text().splitlines()
    packages = [line.split() for line in lines if not line.startswith("#")]
    missing = [name for name, program in packages if not shutil.which(program, path=PATH)]
    if os.geteuid() != 0:
        return "the lab needs root, to create network namespaces"
    if ~_capabilities() & (_CAP_NET_ADMIN | _CAP_SYS_ADMIN):
        return "the lab needs CAP_NET_ADMIN and CAP_SYS_ADMIN, which root lacks in this container"
    if missing:
        return f"the lab needs: apt-get install --no-install-recommends {' '.join(missing)}"
    if not Path("/dev/net/tun").exists():
        return "the lab needs /dev/net/tun, for Open vSwitch's userspace datapath"
    return None


def _capabilities() -> int:
    return int(Path("/proc/self/status").read_text().partition("CapEff:")[2].split()[0], 16)


def run(*command: str, stdin: str = "", env: Mapping[str, str] | None = None) -> str:
    try:
        done = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=60,
            env={**os.environ, "PATH": PATH, **(env or {})},
        )
    except subprocess.TimeoutExpired:
        raise LabError(f"`{' '.join(command)}` did not end") from None
    if done.returncode:
        raise LabError(f"`{' '.join(command)}` failed: {done.stderr.strip()}")
    return done.stdout


def wait_for(condition: Callable[[], T | None], what: str, seconds: float = 60) -> T:
    """The first true value of the condition."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise LabError(f"waited {seconds:g} s in vain for {what}")
        time.sleep(0.05)
    return value


def inside(namespace: str, work: Callable[[], T]) -> T:
    """Only a passing thread enters. The sockets and threads that it makes stay there."""

    def enter_and_work() -> T:
        with (NAMESPACES / namespace).open() as handle:
            if ctypes.CDLL(None, use_errno=True).setns(handle.fileno(), _CLONE_NEWNET):
                raise LabError(f"cannot enter {namespace}: {os.strerror(ctypes.get_errno())}")
        return work()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(enter_and_work).result()


def socket_in(namespace: str, family: int, kind: int, protocol: int = 0) -> socket.socket:
    made = inside(namespace, lambda: socket.socket(family, kind, protocol))
    # A reader that is kept waiting for the processor must not count that as loss.
    made.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 32 << 20)
    return made
