"""FRR's pathd as router A, in a network namespace that the test's own thread is in."""

import ctypes
import os
import re
import shutil
import signal
import socket
import struct
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from lab.system import run, wait_for
from tests.debian_packages import require_debian_packages

PCE, ROUTER = "192.0.2.100", "192.0.2.1"
_CLONE_NEWNET = 0x40000000
_SO_RCVBUFFORCE = 33
_CONFIGURATION = """\
segment-routing
 traffic-eng
  {policies}
  pcep
   pce P
    address ip {pce}
    source-address ip {router}
    pce-initiated
    {timers}
   exit
   pcc
    msd 4
    peer P
"""
OPERATORS_POLICY = """\
segment-list OWN
   index 10 mpls label 16099
  exit
  policy color 7 endpoint 192.0.2.2
   name operators
   candidate-path preference 100 name fixed explicit segment-list OWN
  exit"""
OPERATORS = ("192.0.2.2", 7, "operators")
LABELS = "pcep.subobj.sr.sid.label"
DYNAMIC_POLICY = """\
policy color {0} endpoint 192.0.2.2
   name asks{0}
   candidate-path preference 100 name computed dynamic
    bandwidth {1} required
   exit
  exit
  """
"""Takes a colour and bytes per second."""


@contextmanager
def own_namespace() -> Iterator[None]:
    """It has no name, and so goes with the last process in it. Threads and children inherit it."""
    require_debian_packages("frr", "tshark", "iproute2")
    if os.geteuid() != 0:
        pytest.skip("needs root, to create a network namespace")
    libc = ctypes.CDLL(None, use_errno=True)
    with Path("/proc/thread-self/ns/net").open() as home:
        assert libc.unshare(_CLONE_NEWNET) == 0, os.strerror(ctypes.get_errno())
        try:
            run("ip", "link", "set", "lo", "up")
            # Without an IPv6 address pathd waits 20 s before it connects.
            for address in PCE, ROUTER, "2001:db8::1":
                run("ip", "address", "add", address, "dev", "lo")
            yield
        finally:
            assert libc.setns(home.fileno(), _CLONE_NEWNET) == 0


class Capture:
    """All that passes through the namespace from now on, as tshark reads it."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self.socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(0x0800))
        self.socket.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 64 << 20)
        self.socket.setblocking(False)
        file.write_bytes(struct.pack("=IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 2**17, 1))

    def fields(self, where: str, *names: str) -> list[list[str]]:
        with self._file.open("ab") as file, suppress(BlockingIOError):
            while frame := self.socket.recv(2**17):
                file.write(struct.pack("=IIII", 0, 0, len(frame), len(frame)) + frame)
        columns = [part for name in names for part in ("-e", name)]
        text = run("tshark", "-r", str(self._file), "-Y", where, "-T", "fields", *columns)
        return [line.split("\t") for line in text.splitlines()]

    def values(self, where: str, name: str) -> list[str]:
        """In order, however the messages fell into segments."""
        return [one for (row,) in self.fields(where, name) for one in row.split(",") if one]

    def complaints(self) -> list[list[str]]:
        where = 'pcep && (_ws.malformed || _ws.expert.group in {"Protocol", "Undecoded"})'
        return self.fields(where, "frame.number", "_ws.expert.message")


class Frr:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, policies: str = "", timers: str = "") -> None:
        for name, options in ("zebra", ()), ("pathd", ("-M", "pathd_pcep")):
            if name not in self._processes:
                self._launch(name, *options)
        text = _CONFIGURATION.format(policies=policies, timers=timers, pce=PCE, router=ROUTER)
        (self._folder / "conf").write_text(text)
        self._vtysh("-f", str(self._folder / "conf"))

    def kill(self, *names: str) -> None:
        for name in names or [*self._processes]:
            process = self._processes.pop(name)
            process.kill()
            process.wait()
            shutil.rmtree(f"/var/tmp/frr/{name}.{process.pid}", ignore_errors=True)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """On a busy machine, a daemon's restart can outlast pathd's state timeout."""
        pathd = self._processes["pathd"]
        pathd.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            pathd.send_signal(signal.SIGCONT)

    def show(self, what: str) -> str:
        return self._vtysh("-c", f"show {what}")

    def policies(self) -> list[tuple[str, int, str]]:
        """The endpoint, colour and name of each."""
        rows = re.findall(r"Endpoint: (\S+) +Color: (\d+) +Name: (\S+)", self.details())
        return sorted((endpoint, int(color), name) for endpoint, color, name in rows)

    def details(self) -> str:
        return self.show("sr-te policy detail")

    def _vtysh(self, *arguments: str) -> str:
        folder = str(self._folder)
        return run("vtysh", "--vty_socket", folder, "--config_dir", folder, *arguments)

    def _launch(self, name: str, *options: str) -> None:
        folder = self._folder
        (folder / f"{name}.vty").unlink(missing_ok=True)
        places = ["--vty_socket", folder, "-z", folder / "zserv", "-i", folder / f"{name}.pid"]
        self._processes[name] = subprocess.Popen(
            [f"/usr/lib/frr/{name}", "-P", "0", "-f", "/dev/null", *places, *options],
            stdin=subprocess.DEVNULL,
        )
        wait_for((folder / f"{name}.vty").exists, name)


@contextmanager
def frr_lab(capture_file: Path) -> Iterator[tuple[Frr, Capture]]:
    # pytest's own folders are closed to the user frr.
    with own_namespace(), tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        shutil.chown(folder, "frr", "frr")
        Path(folder, "vtysh.conf").touch()
        frr, capture = Frr(Path(folder)), Capture(capture_file)
        stack.callback(frr.kill)
        stack.enter_context(capture.socket)
        yield frr, capture
