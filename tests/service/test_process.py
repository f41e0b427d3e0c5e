"""The daemon as systemd and a terminal see it."""

import fcntl
import os
import signal
import socket
import subprocess
import sys
import termios
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.command_line import PATIENCE_SECONDS, TRUNKLINE, trunkline
from tests.daemon_process import Daemon, write_site
from tests.repository.ldap.certificates import self_signed

PING = "WATCHDOG=1"

WITH_FAULT = """
import os, time
from trunkline.cli import main
from trunkline.errors import InputError
from trunkline.service.controller import Controller
from trunkline.service.steering import pilot

def step(self, step=Controller.step):
    while os.path.exists("hang"):
        time.sleep(0.01)
    if os.path.exists("fail"):
        raise InputError("a fault of the step")
    step(self)

def steer(self, step=pilot.Pilot.step):
    while os.path.exists("stuck"):
        pilot._STUCK_AFTER_S = 0.5
        time.sleep(0.01)
    pilot._STUCK_AFTER_S = 240
    step(self)

Controller.step, pilot.Pilot.step = step, steer
main()
"""


class Manager:
    def __init__(self, channel, address):
        self._channel = channel
        self.environment = os.environ | {"NOTIFY_SOCKET": address, "WATCHDOG_USEC": "200000"}

    def next(self, seconds=PATIENCE_SECONDS):
        self._channel.settimeout(seconds)
        return self._channel.recv(4096).decode()

    def until(self, start):
        heard, deadline = [self.next()], time.monotonic() + PATIENCE_SECONDS
        while not heard[-1].startswith(start):
            assert time.monotonic() < deadline, heard[-20:]
            heard.append(self.next())
        return heard

    def until_silent(self):
        with pytest.raises(TimeoutError):
            for _ in range(100):
                self.next(0.5)


@pytest.fixture
def manager(request, tmp_path_factory):
    path = str(tmp_path_factory.mktemp("systemd") / "notify")
    is_abstract = getattr(request, "param", None) == "abstract"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.bind(f"\0{path}" if is_abstract else path)
        yield Manager(channel, f"@{path}" if is_abstract else path)


@contextmanager
def running(site, command=TRUNKLINE, **options):
    write_site(site)
    arguments = [*command, "run", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(arguments, cwd=site, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("manager", ["path", "abstract"], indirect=True)
def test_systemd_hears_of_the_start_a_reload_and_the_stop(tmp_path, manager):
    with running(tmp_path, env=manager.environment) as process:
        assert manager.next() == "READY=1"
        port = int((tmp_path / "state/api.url").read_text().rpartition(":")[2])
        socket.create_connection(("127.0.0.1", port)).close()
        assert PING in manager.until("STATUS=Plan 1 in force (all)")
        before_us = time.monotonic_ns() // 1000
        process.send_signal(signal.SIGHUP)
        stamp = manager.until("RELOADING=1\nMONOTONIC_USEC=")[-1].rpartition("=")[2]
        assert before_us <= int(stamp) <= time.monotonic_ns() // 1000
        assert manager.next() == "READY=1"
        process.terminate()
        manager.until("STOPPING=1")
        assert process.wait(PATIENCE_SECONDS) == 0


def test_a_loop_that_hangs_or_fails_sends_no_ping_and_does_not_exit(tmp_path, manager):
    with running(tmp_path, [sys.executable, "-c", WITH_FAULT], env=manager.environment):
        manager.until("STATUS=Plan 1")
        for fault in tmp_path / "hang", tmp_path / "fail", tmp_path / "stuck":
            fault.touch()
            manager.until_silent()
            fault.unlink()
            manager.until(PING)


def test_a_stuck_run_stops_neither_the_pings_nor_a_stop_and_has_no_secret(tmp_path, manager):
    environment = manager.environment | {"TRUNKLINE_LDAP_PASSWORD": "hush", "HANDED": "down"}
    with running(tmp_path, env=environment | {"NUMBA_CACHE_DIR": str(tmp_path)}) as process:
        manager.until("STATUS=No plan; dimensioning")
        while not (worker := _worker_of(process.pid)):
            manager.until(PING)
        os.kill(worker, signal.SIGSTOP)
        try:
            inherited = Path(f"/proc/{worker}/environ").read_text()
            assert [manager.next() for _ in range(15)] == [PING] * 15
            process.terminate()
            manager.until("STOPPING=1")
            assert process.wait(PATIENCE_SECONDS) == 0
        except BaseException:
            os.kill(worker, signal.SIGKILL)
            raise
    assert "HANDED=down" in inherited
    assert not any(word in inherited for word in ("hush", "NOTIFY_SOCKET", "WATCHDOG"))


def _worker_of(parent):
    for children in Path(f"/proc/{parent}/task").glob("*/children"):
        with suppress(OSError):
            for child in children.read_text().split():
                if "workers" in Path(f"/proc/{child}/cmdline").read_text():
                    return int(child)
    return None


def test_a_log_that_nobody_reads_stops_nothing(tmp_path, manager):
    reading, writing = os.pipe()
    os.write(writing, b"x" * fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ))
    with (
        os.fdopen(reading),
        os.fdopen(writing, "w"),
        running(tmp_path, env=manager.environment, stderr=writing) as process,
    ):
        manager.until("STATUS=Plan 1")
        process.terminate()
        assert process.wait(PATIENCE_SECONDS) == 0


@pytest.mark.parametrize("nohup", [False, True])
def test_closing_its_terminal_stops_it_unless_under_nohup(tmp_path, manager, nohup):
    screen, terminal = os.openpty()
    with running(
        tmp_path,
        ["nohup", *TRUNKLINE] if nohup else TRUNKLINE,
        env=manager.environment,
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(terminal, termios.TIOCSCTTY, 0),
    ) as process:
        os.close(terminal)
        manager.until("READY=1")
        process.send_signal(signal.SIGHUP)
        manager.until("READY=1")
        os.close(screen)
        manager.until("RELOADING=1" if nohup else "STOPPING=1")
        assert nohup or process.wait(PATIENCE_SECONDS) == 0


def reload(daemon):
    """The last event of the reload."""

    def ends():
        return [one for one in daemon.events if one.get("kind") in ("reloaded", "alarm")]

    before = len(ends())
    daemon.process.send_signal(signal.SIGHUP)
    return daemon.wait_for(lambda: ends()[before:])[0]["event"]


def test_a_reload_keeps_the_old_configuration_or_says_what_needs_a_restart(tmp_path):
    with Daemon(write_site(tmp_path)) as daemon:
        write_site(tmp_path, 'aproval = "always"')
        assert "stays in force" in (text := reload(daemon))
        assert "trunkline.toml:4: unknown key 'aproval'" in text
        write_site(tmp_path, 'approval = "always"\nstate_directory = "other"')
        assert reload(daemon).endswith("A change of state_directory needs a restart.")
        (tmp_path / "demands.csv").write_text("from,to,bandwidth\nA,B,10\n")
        assert daemon.dimension()["decision"]["kind"] == "waiting"
        assert ("cleared", "config") in [(x.get("kind"), x.get("trigger")) for x in daemon.events]
    assert not (tmp_path / "other").exists()


def test_a_reload_takes_a_renewed_certificate_but_not_half_of_one(tmp_path):
    certificate, key = self_signed(tmp_path, "IP:127.0.0.1"), tmp_path / "server.key"
    old_key, trusted = key.read_bytes(), tmp_path / "trusted.crt"
    trusted.write_bytes(certificate.read_bytes())
    config = write_site(tmp_path, 'api = {certificate = "server.crt", key = "server.key"}')
    with Daemon(config, ca_file=trusted) as daemon:
        self_signed(tmp_path, "IP:127.0.0.1")
        new_key = key.read_bytes()
        key.write_bytes(old_key)
        assert "stays in force" in reload(daemon)
        assert daemon.call("GET", "/readyz").status == 200
        key.write_bytes(new_key)
        assert reload(daemon) == "Reloaded the configuration."
        trusted.write_bytes(certificate.read_bytes())
        daemon.url = (daemon.state / "api.url").read_text().strip()
        assert daemon.call("GET", "/readyz").status == 200


def test_a_bad_address_is_a_usage_error(tmp_path):
    done = trunkline("run", "-c", write_site(tmp_path), "--listen", "8780")
    assert (done.returncode, "is not HOST:PORT" in done.stderr) == (2, True)


def test_a_guessed_code_page_is_logged_once(tmp_path):
    config = write_site(tmp_path)
    (tmp_path / "policies" / "old.policy").write_bytes("# Zürich\n".encode("cp1252"))
    with Daemon(config) as daemon:
        first = daemon.get("status")["policy_revision"]
        (tmp_path / "policies" / "site.policy").write_text("Set HoldDown 1min\n")
        daemon.wait_for(lambda: daemon.get("status")["policy_revision"] != first)
        (note,) = (one["event"] for one in daemon.events if "old.policy" in one["event"])
        assert "1252" in note
