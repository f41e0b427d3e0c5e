"""`failures --scheduler`, on a real Dask cluster on the loopback interface."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from click.testing import CliRunner
from distributed import Client

from tests.command_line import PATIENCE_SECONDS, TRUNKLINE, trunkline, wait_for, write_triangle
from trunkline.cli.group import trunkline as group
from trunkline.failures import cluster as cluster_module

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder, file = stack, folder, folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        text = wait_for(lambda: file.exists() and file.read_text().endswith("}") and file)
        self.address = json.loads(text.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False))

    def _start(self, role, *arguments):
        command = [sys.executable, "-m", "dask", role, *LOCAL, *arguments]
        process = subprocess.Popen(command, cwd=self._folder, stderr=subprocess.DEVNULL)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process

    def add_worker(self, *more):
        count = len(self.client.nthreads())
        options = "--no-nanny", "--nthreads", "2", "--local-directory", self._folder
        process = self._start("worker", self.address, *options, *more)
        wait_for(lambda: len(self.client.nthreads()) > count)
        return process


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


def refusal(tmp_path, address):
    files, output = write_triangle(tmp_path), tmp_path / "f.json"
    arguments = ["failures", *map(str, files), "--scheduler", address, "-o", str(output)]
    result = CliRunner().invoke(group, arguments)
    assert (result.exit_code, output.exists()) == (2, False)
    return result.stderr


def test_the_same_bytes_though_the_only_holder_of_the_inputs_is_killed(cluster, shared, tmp_path):
    files = [shared / "data" / "repetita" / f"rf1755.{kind}" for kind in ("graph", "demands")]
    (policy := tmp_path / "p.policy").write_text("Protect Link\nOverprovision 1%\n")
    arguments = ["failures", *files, "-p", policy, "-o"]
    first = cluster.add_worker()
    command = [*TRUNKLINE, *arguments, tmp_path / "dask.json", "--scheduler", cluster.address]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:

        def is_midway():
            assert process.poll() is None, process.communicate()
            results = sum(map(len, cluster.client.has_what().values()))
            return results > 5 and any(cluster.client.processing().values())

        try:
            wait_for(is_midway)
            first.kill()
            wait_for(lambda: not cluster.client.nthreads())
            assert process.poll() is None
            cluster.add_worker()
            cluster.add_worker()
            errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
        finally:
            process.kill()
    assert (process.returncode, errors.count(b"\n")) == (0, 1), errors
    assert trunkline(*arguments, tmp_path / "local.json").returncode == 0
    assert (tmp_path / "dask.json").read_bytes() == (tmp_path / "local.json").read_bytes()


def test_losing_the_scheduler_ends_the_sweep(cluster, shared):
    files = [shared / "data" / "repetita" / f"rf3257.{kind}" for kind in ("graph", "demands")]
    cluster.add_worker()
    command = [*TRUNKLINE, "failures", *files, "--scheduler", cluster.address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for(lambda: sum(map(len, cluster.client.processing().values())) > 1)
            cluster.client.close()
            cluster.scheduler.kill()
            errors = process.communicate(timeout=PATIENCE_SECONDS)[1]
        finally:
            process.kill()
    assert (process.returncode, errors.count("\n")) == (2, 1), errors
    assert "the scheduler went away" in errors


def test_a_cluster_without_fit_workers_is_refused(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "WAIT_SECONDS", 1)
    assert "has no workers" in refusal(tmp_path, cluster.address)
    (older := tmp_path / "older.py").write_text("import trunkline\ntrunkline.__version__ = '0.0'\n")
    cluster.add_worker("--preload", older)
    assert "has Trunkline 0.0; install" in refusal(tmp_path, cluster.address)
    # As if it had joined after the first look.
    monkeypatch.setattr(cluster_module, "_check_workers", lambda client: None)
    assert "a worker has Trunkline 0.0; install" in refusal(tmp_path, cluster.address)


def test_no_scheduler_a_bad_address_and_no_dask(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "WAIT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "no Dask scheduler answered" in refusal(tmp_path, address)
    for address in "", "tcp://127.0.0.1:port":
        assert "give an address like" in refusal(tmp_path, address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install 'trunkline[dask]'" in refusal(tmp_path, "tcp://127.0.0.1:port")
