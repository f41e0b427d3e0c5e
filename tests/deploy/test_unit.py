import json
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.command_line import PATIENCE_SECONDS, TRUNKLINE
from tests.conftest import CHECKOUT
from tests.daemon_process import write_site
from tests.debian_packages import require_debian_packages

UNIT = CHECKOUT / "deploy/trunkline.service"


@pytest.fixture(autouse=True)
def systemd():
    require_debian_packages("systemd", "procps")


def analyze(*arguments):
    return subprocess.run(["systemd-analyze", *arguments], text=True, capture_output=True)


def test_systemd_finds_no_fault(tmp_path):
    unit = tmp_path / UNIT.name
    text = UNIT.read_text().replace("/opt/trunkline", sys.prefix)
    unit.write_text(text.replace("#LoadCredential", "LoadCredential"))
    done = analyze("verify", unit)
    assert done.returncode == 0, done.stderr
    assert UNIT.name not in done.stdout + done.stderr


def test_the_exposure_is_at_most_three():
    report = analyze("security", "--offline=true", UNIT).stdout
    assert float(re.search(r"Overall exposure level for \S+ ([\d.]+)", report)[1]) <= 3.0


@pytest.fixture
def sandbox():
    """A site outside pytest's private folders, and the start of a command that is confined."""
    if os.geteuid() or subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("needs root, and mount namespaces")
    with tempfile.TemporaryDirectory() as name:
        (root := Path(name)).chmod(0o755)
        folders = {key: root / key for key in ("STATE_DIRECTORY", "CACHE_DIRECTORY", "TMPDIR")}
        for folder in folders.values():
            folder.mkdir()
        confine = [sys.executable, Path(__file__).with_name("confine.py"), UNIT]
        environment = {"PATH": os.environ["PATH"], "HOME": "/nonexistent", **folders}
        yield root, [*confine, *folders.values(), "--"], environment


def test_a_first_compile_and_a_plan_work_in_the_sandbox(sandbox, plan_faults):
    root, confined, environment = sandbox
    state, cache = environment["STATE_DIRECTORY"], environment["CACHE_DIRECTORY"]
    config = write_site(root / "etc", f'state_directory = "{state}"')
    command = [*confined, *TRUNKLINE, "run", "-c", config, "--listen", "localhost:0"]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as daemon:
        try:
            events = map(json.loads, daemon.stderr)
            end = next(one for one in events if one.get("kind") in ("applied", "failed"))
            assert end["kind"] == "applied", end
            daemon.terminate()
            assert daemon.wait(PATIENCE_SECONDS) == 0
        finally:
            daemon.kill()
    assert plan_faults(json.loads((state / "plan.json").read_text())) == []
    assert list(cache.rglob("*.nbc"))


def test_the_sandbox_bites_and_a_state_outside_it_is_explained(sandbox):
    root, confined, environment = sandbox
    forbidden = [
        sys.executable,
        "-c",
        "import os; os.sched_setaffinity(0, os.sched_getaffinity(0))",
    ]
    assert subprocess.run([*confined, *forbidden], env=environment).returncode == -signal.SIGSYS
    config = write_site(root / "etc")
    config.parent.chmod(0o777)
    command = [*confined, *TRUNKLINE, "run", "-c", config, "--listen", "127.0.0.1:0"]
    done = subprocess.run(
        command, env=environment, text=True, capture_output=True, timeout=PATIENCE_SECONDS
    )
    assert done.returncode == 2
    assert f'set state_directory = "{environment["STATE_DIRECTORY"]}"' in done.stderr
