"""The tutorial's commands, as they are written, and the links between the pages."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests import manual
from tests.command_line import PATIENCE_SECONDS
from tests.conftest import CHECKOUT
from tests.daemon_process import Daemon
from tests.debian_packages import require_debian_packages

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def test_the_tutorial_goes_as_it_says(tmp_path):
    require_debian_packages("curl")
    text = manual.page("tutorial")
    (tmp_path / "policies").mkdir()
    for name, content in re.findall(r"Save [^`]* as `([^`]+)`.*?```\w+\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(content)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "no_proxy": "*"}, "text": True}
    commands = manual.commands(text)
    assert len(commands) == text.count("\n$ ")
    with ExitStack() as running:
        for command, shown in commands:
            if command == "trunkline run":  # On a free port, which the other commands find.
                running.enter_context(Daemon(tmp_path / "trunkline.toml"))
                continue
            result = subprocess.run(
                ["sh", "-c", command], capture_output=True, timeout=PATIENCE_SECONDS, **options
            )
            assert result.returncode == 0, (command, result.stderr)
            assert manual.is_shown(result.stdout, shown), (command, result.stdout)
    assert "Leeds" in (tmp_path / "plan.html").read_text()


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    for target in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, anchor = target.partition("#")
        yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {file for file, _ in links(PAGES[0])}
