"""The client commands, and through them the routes that change things."""

import json
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site

BARE = {key: value for key, value in os.environ.items() if not key.startswith("TRUNKLINE_")}


def ask(daemon, *arguments, exit_status=0, **variables):
    """From the site's folder, where the commands find trunkline.toml."""
    result = trunkline(*arguments, cwd=daemon.site, env=BARE | variables)
    assert result.returncode == exit_status, result.stdout + result.stderr
    return result.stdout + result.stderr


def refusal(*arguments, **variables):
    result = trunkline(*arguments, env=BARE | variables)
    assert (result.returncode, result.stdout) == (2, "")
    return result.stderr


def test_a_failed_link_through_pause_rollback_and_repair(triangle, tmp_path):
    first, old = triangle.get("status")["plan"]["number"], triangle.call("GET", "plan").content
    assert "All is well." in ask(triangle, "status")
    assert "did you mean 'A->B'?" in ask(triangle, "link", "down", "A->b", exit_status=2)
    assert "no plan is waiting" in ask(triangle, "approve", exit_status=2)

    ask(triangle, "pause")
    assert "Marked A->B, B->A as down" in ask(triangle, "link", "down", "A->B", "B->A")
    assert "50 Mbit/s is unplaced" in ask(triangle, "dimension", exit_status=3)
    waiting = json.loads(ask(triangle, "status", "--json"))["waiting"]["number"]
    status = ask(triangle, "status")
    assert f"Plan {waiting} waits while changes are paused." in status
    assert "It is incomplete: 50 Mbit/s is unplaced." in status
    assert triangle.call("GET", "plan").content == old
    assert triangle.get("links?plan=waiting&up=false")["total"] == 2
    assert f"From plan {first} to plan {waiting}." in ask(triangle, "diff")
    assert triangle.call("POST", "approve").status == 409
    ask(triangle, "resume")
    triangle.dimension()
    assert triangle.get("status")["plan"]["number"] == waiting

    # Files named by digits are files, and give what the daemon gives for its plans.
    (tmp_path / "8").write_bytes(old)
    (tmp_path / "9").write_bytes(triangle.call("GET", "plan").content)
    expected = json.loads(trunkline("diff", "8", "9", "--json", cwd=tmp_path).stdout)
    expected["plans"] = {"old": first, "new": waiting}
    assert json.loads(ask(triangle, "diff", str(first), str(waiting), "--json")) == expected
    assert triangle.get("difference?traffic=true") == expected

    assert f"to plan {first}, held" in ask(triangle, "rollback")
    assert triangle.call("GET", "plan").content == old
    ask(triangle, "link", "up", "--now", "A->B", "B->A")
    triangle.dimension()
    triangle.post("resume")
    assert f"Kept plan {first}" in ask(triangle, "dimension")
    assert "(trigger request; user admin)" in ask(triangle, "log", "--kind", "rolled-back")


def test_uploaded_demands_hold_until_withdrawn(tmp_path):
    with Daemon(write_site(tmp_path, 'approval = "always"'), ready=False) as daemon:
        daemon.wait_for(lambda: daemon.get("status")["waiting"])
        assert daemon.call("GET", "/readyz").status == daemon.call("GET", "plan").status == 503
        assert "`trunkline approve 1`" in ask(daemon, "status")
        assert "not plan 2" in ask(daemon, "approve", "2", exit_status=2)
        assert "Applied plan 1" in ask(daemon, "approve", "1")

        bad = daemon.call("PUT", "demands", b"from,to,bandwidth\nA,B,1\nA,Z,1\n")
        assert (bad.status, bad.json["message"].split(" ")[0]) == (422, "uploaded-demands.csv:3:")
        assert daemon.call("DELETE", "demands").status == 404
        upload = b"from,to,bandwidth\nB,C,7\n"
        assert daemon.call("PUT", "demands", upload).status == 200
        daemon.kill()
        assert "no daemon is running on state" in ask(daemon, "status", exit_status=2)
        daemon.start()
        assert daemon.get("status")["demands_uploaded"]
        assert daemon.call("GET", "demands").content == upload
        assert daemon.dimension()["decision"]["kind"] == "waiting"
        lsps = daemon.get("lsps?plan=waiting&from=B&to=C")["items"]
        assert sum(lsp["bandwidth_mbps"] for lsp in lsps) == pytest.approx(7)

        (tmp_path / "demands.csv").write_text(broken := "from,to,bandwidth\nA,B,\x1b[2J\n")
        assert daemon.call("DELETE", "demands").status == 200
        assert not daemon.get("status")["demands_uploaded"]
        assert daemon.call("GET", "demands").content == broken.encode()
        assert "the run failed: demands.csv:2:" in ask(daemon, "dimension", exit_status=2).replace(
            f"{tmp_path}/", ""
        )
        assert "\x1b" not in ask(daemon, "status") + ask(daemon, "log")
        daemon.stop()
        assert "no daemon is running on state" in ask(daemon, "pause", exit_status=2)


def test_tokens_and_urls(triangle, tmp_path):
    secret = ask(triangle, "token", "create", "viewer").split()[0]
    assert "viewer  read" in ask(triangle, "token", "list")
    (file := tmp_path / "token").write_text(f"\N{BYTE ORDER MARK}{secret}\r\n")
    assert "may only read" in refusal("pause", "--url", triangle.url, "--token-file", file)
    ask(triangle, "status", TRUNKLINE_URL=triangle.url, TRUNKLINE_TOKEN=secret)
    # The site's own token goes to no URL but its own, unless both are named.
    assert "needs a token" in ask(triangle, "status", exit_status=2, TRUNKLINE_URL=triangle.url)
    ask(triangle, "token", "revoke", "viewer", "-c", "trunkline.toml", "--url", triangle.url)
    assert "revoked" in ask(triangle, "status", exit_status=2, TRUNKLINE_TOKEN=secret)


def test_clients_load_nothing_heavy_and_use_no_proxy(triangle):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{unused.getsockname()[1]}"
        printed = ask(
            triangle, "status", PYTHONPROFILEIMPORTTIME="1", http_proxy=proxy, no_proxy=""
        )
    assert "http.client" in printed
    assert not {"numpy", "pydantic"} & set(printed.split())


def test_a_redirect_is_not_followed_and_silence_ends(triangle):
    class Redirect(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(307)
            self.send_header("Location", f"{triangle.url}{self.path}")
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Redirect) as server:
        port, token = server.server_port, triangle.token
        threading.Thread(target=server.handle_request, daemon=True).start()
        url = f"http://127.0.0.1:{port}"
        assert "a redirect" in refusal("status", "--url", url, TRUNKLINE_TOKEN=token)
        assert "within 1 s" in refusal(
            "status", "--url", url, "--timeout", "1", TRUNKLINE_TOKEN=token
        )
        # Not a loopback address, though a connection to it would only reach this server.
        assert "in clear" in refusal(
            "status", "--url", f"http://0.0.0.0:{port}", TRUNKLINE_TOKEN=token
        )


def test_no_token_goes_to_whatever_has_the_port_of_a_killed_daemon(tmp_path):
    with Daemon(write_site(tmp_path), ready=False) as daemon:
        ask(daemon, "status")
    port = int((daemon.state / "api.url").read_text().rpartition(":")[2])
    with socket.create_server(("127.0.0.1", port)) as successor:
        assert "no daemon is running on" in ask(daemon, "status", "--timeout", "1", exit_status=2)
        successor.setblocking(False)
        with pytest.raises(BlockingIOError):
            successor.accept()


def test_faults_in_finding_the_daemon_are_explained(tmp_path):
    (config := tmp_path / "trunkline.toml").write_text('network = "n"\nstate_directory = 4\n')
    assert refusal("status", "-c", config).startswith(f"{config}:2: state_directory")
    assert "not valid" in refusal("status", "--url", "localhost", TRUNKLINE_TOKEN="t")
    assert "one word" in refusal("status", "--url", "localhost", TRUNKLINE_TOKEN="t\nX: y")
