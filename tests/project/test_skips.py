import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

IN_A_TEST = "def test_skipped(): pytest.skip('no server')"
IN_A_MODULE = "pytest.skip('no server', allow_module_level=True)"


@pytest.mark.parametrize(
    ("ci", "skip", "passes"),
    [("", IN_A_TEST, True), ("true", IN_A_TEST, False), ("true", IN_A_MODULE, False)],
)
def test_a_skip_is_a_failure_in_ci_only(tmp_path, ci, skip, passes):
    shutil.copy(Path(__file__).parents[1] / "conftest.py", tmp_path)
    (tmp_path / "test_fine.py").write_text("def test_fine(): assert True")
    (tmp_path / "test_skip.py").write_text(f"import pytest\n{skip}")
    command, env = [sys.executable, "-m", "pytest", "-ra"], {**os.environ, "CI": ci}
    result = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (result.returncode == 0) == passes
    assert "no server" in result.stdout
