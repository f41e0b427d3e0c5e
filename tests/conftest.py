"""Fixtures and settings for every test."""

import os
import runpy
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import pytest
from hypothesis import settings

CHECKOUT = Path(__file__).resolve().parents[1]

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of public data and independent checkers, which is not part of the project."""
    folder = CHECKOUT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder ../shared beside the checkout")
    return folder


@pytest.fixture(scope="session")
def plan_faults(shared: Path) -> Callable[[dict[str, Any]], list[str]]:
    """Lists what does not add up in a parsed plan file."""
    # Unlike an import, run_path writes no bytecode beside the script.
    return runpy.run_path(str(shared / "tools" / "check_plan.py"))["plan_faults"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport() -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if not hasattr(report, "wasxfail"):
        _fail_skip_in_ci(report)
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report() -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    report = yield
    _fail_skip_in_ci(report)
    return report


def _fail_skip_in_ci(report: pytest.TestReport | pytest.CollectReport) -> None:
    if report.skipped and os.environ.get("CI") == "true":
        reason = report.longrepr[-1] if isinstance(report.longrepr, tuple) else report.longrepr
        report.outcome = "failed"
        report.longrepr = f"Under CI=true a skip is a failure. {reason}"


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    """The longest files go first, so that no core waits idle for them at the end."""
    longest = ("test_crashes.py", "test_installation.py", "test_abilene.py", "test_unit.py")
    items.sort(key=lambda item: item.path.name not in longest)
