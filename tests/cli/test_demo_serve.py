"""`demo --serve` as a process, and its simulator against a real daemon."""

import os
import pty
import re
import signal
import socket
import stat
import subprocess
import time
from collections import Counter
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, visiting
from tests.command_line import PATIENCE_SECONDS, TRUNKLINE, trunkline, wait_for
from tests.daemon_process import Daemon
from tests.debian_packages import require_debian_packages
from trunkline.cli.live_demo.api import Api
from trunkline.cli.live_demo.simulator import STEPS_PER_HOUR, Simulator
from trunkline.cli.live_demo.site import create_demo_site
from trunkline.service.config import read_config

ADDRESS = re.compile(r"(http://127\.0\.0\.1:\d+)/#token=(\S+)\s")
CHANNEL = ["London->Paris", "Paris->London"]


@contextmanager
def serving(folder, *options, stdout=None):
    """Its browser only writes down what it is given."""
    (temporary := folder / "temporary").mkdir()
    browser, opened, printed = folder / "browser", folder / "opened", folder / "printed"
    browser.write_text(f'#!/bin/sh\necho "$@" > "{opened}"\n')
    browser.chmod(0o700)
    environment = os.environ | {"TMPDIR": str(temporary), "BROWSER": str(browser), "DISPLAY": ":9"}
    with printed.open("w") as file:
        command = [*TRUNKLINE, "demo", "--serve", *options]
        process = subprocess.Popen(command, stdout=stdout or file, env=environment)
    try:
        yield SimpleNamespace(process=process, temporary=temporary, opened=opened, printed=printed)
    finally:
        process.kill()
        process.wait()


def stop_without_trace(demo, number):
    demo.process.send_signal(number)
    assert demo.process.wait(PATIENCE_SECONDS) == 0
    assert list(demo.temporary.glob("trunkline-demo-*")) == []

    def is_its_child(process):
        with suppress(OSError):
            return f"TMPDIR={demo.temporary}\0".encode() in (process / "environ").read_bytes()

    wait_for(lambda: not any(map(is_its_child, Path("/proc").glob("[0-9]*"))))


@pytest.mark.browser
def test_the_printed_address_signs_in_to_a_living_site_that_goes_with_the_demo(tmp_path):
    require_debian_packages("chromium")
    with ExitStack() as stack:
        with suppress(OSError):  # Then it is taken already.
            stack.enter_context(socket.create_server(("127.0.0.1", 8780)))
        demo = stack.enter_context(serving(tmp_path))
        address = wait_for(lambda: ADDRESS.search(demo.printed.read_text()))
        api = Api(address[1], address[2])
        assert "simulated" in demo.printed.read_text()
        assert {booking["state"] for booking in api.every("bookings")} == {"booked"}
        assert api.call("lsps?role=backup")["total"] > 0
        with chromium() as browser, visiting(browser, address[0].strip()) as page:
            expect(page.get_by_role("navigation", name="Views")).to_be_visible()
            expect(page.get_by_role("main")).to_contain_text("Madrid")

        moved = wait_for(lambda: api.call("decisions?kind=rebalance")["items"])[-1]
        assert (moved["rule"], "Madrid" in moved["text"]) == ("cool-down", True)
        assert api.call("status")["alarms"] == []
        assert not demo.opened.exists()
        stop_without_trace(demo, signal.SIGTERM)


def test_on_a_terminal_the_browser_gets_a_private_file_and_not_the_token(tmp_path):
    screen, terminal = pty.openpty()
    with (
        os.fdopen(screen),
        os.fdopen(terminal),
        serving(tmp_path, "--listen", "127.0.0.1:0", stdout=terminal) as demo,
    ):
        argument = wait_for(lambda: demo.opened.exists() and demo.opened.read_text().strip())
        page = Path(argument.removeprefix("file://"))
        assert stat.S_IMODE(page.stat().st_mode) == 0o600
        url, token = re.search(r'url=(\S+)/#token=(\w+)"', page.read_text()).groups()
        assert token not in argument
        assert Api(url, token).call("identity")["role"] == "admin"
        stop_without_trace(demo, signal.SIGINT)


def test_an_address_that_cannot_be_used_is_refused_and_leaves_nothing(tmp_path):
    assert "needs --serve" in trunkline("demo", "--listen", "127.0.0.1:0").stderr
    assert "is not HOST:PORT" in trunkline("demo", "--serve", "--listen", "80").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        environment = os.environ | {"TMPDIR": str(tmp_path)}
        result = trunkline("demo", "--serve", "--listen", address, env=environment)
    assert (result.returncode, result.stdout) == (2, "")
    assert f"cannot listen on {address}" in result.stderr
    assert list(tmp_path.glob("trunkline-demo-*")) == []


def measured(daemon):
    rows = daemon.get("measurements?limit=1000")["items"]
    return {row["link"]: row["rate_mbps"] for row in rows}


def routed(daemon):
    """The load that follows from the pushed trunks and the listed LSPs."""
    api, loads = Api(daemon.url, daemon.token), Counter()
    rows = daemon.get("measurements?kind=trunks&limit=1000")["items"]
    rates = {(row["from"], row["to"], row["class"]): row["rate_mbps"] for row in rows}
    for lsp in api.every("lsps"):
        for link in lsp["links"]:
            loads[link] += lsp["share"] * rates[lsp["from"], lsp["to"], lsp["class"]]
    return {link: loads[link] for link in measured(daemon)}


def test_simulated_traffic_follows_what_is_in_force_and_undoes_nothing(tmp_path):
    config, told = create_demo_site(tmp_path), []
    simulator = Simulator(read_config(config).sources, told.append)
    with Daemon(config) as daemon:

        def push(hour):
            simulator.push(Api(daemon.url, daemon.token), hour * STEPS_PER_HOUR)
            return measured(daemon)

        assert push(11) == pytest.approx(routed(daemon))

        daemon.post("pause")
        surging = push(14)["Paris->Madrid"]
        daemon.post("links/down", {"links": ["Berlin->Prague"]})
        assert push(14)["Berlin->Prague"] == 0
        daemon.post("links/up", {"links": ["Berlin->Prague"], "now": True})
        assert daemon.get("status")["paused"]
        daemon.post("resume")
        daemon.dimension()
        assert surging > 90_000
        daemon.wait_for(lambda: time.sleep(1) or push(14)["Paris->Madrid"] < 85_000)

        cut = push(18)
        assert [cut[link] for link in CHANNEL] == [0, 0]
        daemon.wait_for(lambda: daemon.get("status")["plan"]["links_down"] == CHANNEL)
        push(20)
        daemon.wait_for(lambda: daemon.get("status")["links_reported_down"] == [])
        assert told == [f"{' and '.join(CHANNEL)} {x}." for x in ("fail", "are repaired")]

        assert push(24 + 3)["Paris->Zurich"] > 0
        rule = "Avoid Link Paris-Zurich\n"
        (tmp_path / "policies" / "visitor.policy").write_text(rule)
        daemon.wait_for(lambda: time.sleep(0.5) or push(24 + 3)["Paris->Zurich"] == 0)
