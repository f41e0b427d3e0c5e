"""Skips tests whose Debian packages are missing."""

import os
import shutil
from pathlib import Path

import pytest

PACKAGE_LIST = Path(__file__).resolve().parents[1] / "scripts" / "debian-packages.txt"


def require_debian_packages(*packages: str, package_list: Path = PACKAGE_LIST) -> None:
    """Call from a test or a fixture. Each package must be on the list that `make test` installs."""
    rows = map(str.split, package_list.read_text().splitlines())
    programs = {row[0]: row[1] for row in rows if row and not row[0].startswith("#")}
    path = os.pathsep.join([*os.get_exec_path(), "/usr/sbin", "/sbin"])
    missing = [name for name in packages if not shutil.which(programs[name], path=path)]
    if missing:
        pytest.skip(f"needs: apt-get install --no-install-recommends {' '.join(missing)}")
