"""Start-up time is kept down by what is not imported, which a test can check without a clock."""

import os
import subprocess
import sys

import pytest

from tests.command_line import trunkline, write_triangle
from trunkline import __version__
from trunkline.cli.group import COMMANDS

HEAVY = {"apscheduler", "lark", "numba", "numpy", "pydantic", "scipy", "structlog"}


def modules_in(import_times):
    lines = import_times.splitlines()
    return {line.split("|")[-1].strip() for line in lines if line.startswith("import time:")}


def imported_by(*arguments, exit_status=0):
    result = trunkline(*arguments, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert result.returncode == exit_status, result.stderr
    modules = modules_in(result.stderr)
    assert "click" in modules
    return modules


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_help_imports_nothing_heavy(command):
    assert not imported_by(*command, "--help") & HEAVY


def test_importing_the_package_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-c", "import trunkline"]
    modules = modules_in(subprocess.run(command, capture_output=True, text=True).stderr)
    assert modules & {"trunkline", "click", *HEAVY} == {"trunkline"}


def test_commands_that_solve_nothing_do_not_import_numba(tmp_path):
    network, _ = write_triangle(tmp_path)
    assert "numba" not in imported_by("init", tmp_path / "site")
    assert "numba" not in imported_by("gravity", network)
    assert "numba" not in imported_by("plan", network, tmp_path / "absent.csv", exit_status=2)


def test_planning_imports_nothing_of_the_daemon(tmp_path):
    modules = imported_by("plan", *write_triangle(tmp_path))
    assert "numba" in modules
    assert not modules & {"apscheduler", "pydantic", "scipy.linalg", "structlog"}


def test_the_daemon_leaves_scipy_and_the_solver_to_its_workers():
    code = "import trunkline.service.daemon, trunkline.service.api.app"
    command = [sys.executable, "-X", "importtime", "-c", code]
    modules = modules_in(subprocess.run(command, capture_output=True, text=True).stderr)
    assert modules & {"fastapi", "numba", "scipy"} == {"fastapi"}


def test_version():
    assert trunkline("--version").stdout == f"trunkline {__version__}\n"


def test_a_misspelt_command_gets_the_nearest():
    result = trunkline("paln")
    assert result.returncode == 2
    assert "Did you mean 'plan'?" in result.stderr
