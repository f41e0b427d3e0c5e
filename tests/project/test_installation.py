"""Trunkline works away from its checkout. Dependencies come from the test environment."""

import json
import os
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "dist", "tests")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def as_wheel(source):
    run(sys.executable, "-m", "build", "--no-isolation", source)  # By way of the source archive.
    return next((source / "dist").glob("*.whl"))


def as_git_url(source):
    apart = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.net")
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Source"]):
        run(*git, *arguments, cwd=source, env=apart)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_an_installed_copy_makes_a_site_and_plans_it(tmp_path, package):
    source, installed = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(CHECKOUT, source, ignore=NOT_SOURCE)
    shutil.copy(CHECKOUT / ".gitignore", source)
    (source / "examples" / "site" / "state").mkdir(exist_ok=True)
    (source / "examples" / "site" / "state" / "plan.json").write_text("left by a trial run")
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", installed, package(source))
    shutil.rmtree(source)
    assert not list(installed.rglob("plan.json"))

    # -S skips the .pth file that would make the checkout importable.
    trunkline = (sys.executable, "-S", installed / "bin" / "trunkline")
    path = os.pathsep.join([str(installed), *site.getsitepackages()])
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": path}}
    run(*trunkline, "init", ".", **outside)
    plan = run(*trunkline, "plan", "network.yaml", "demands.csv", "-ppolicies", "-o-", **outside)
    assert 0 < json.loads(plan)["periods"][0]["summary"]["max_utilization"] <= 0.8
