"""Requests and lightpaths through a real daemon, its commands and a webhook's receiver."""

import json

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.service.on_demand.ring import FREE_LIGHT, OPTICAL, RING, rules
from tests.service.test_webhook import receiving


def test_a_lightpath_is_published_and_confirmed_across_a_kill(tmp_path):
    config = write_site(tmp_path, '[webhook]\nurl_file = "url"', 10, rules("One-Step", FREE_LIGHT))
    (tmp_path / "network.yaml").write_text(RING + OPTICAL)
    name = "acme/ü 1?"

    def run(*arguments, status=0):
        done = trunkline(*arguments, "-c", config)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    with receiving() as (url, take):
        (tmp_path / "url").write_text(url)
        with Daemon(config) as daemon:
            create = "request", "create", name, "A", "C", "70M", "--duration", "1h"
            assert "Requested lightpath 1" in run(*create)
            asked = take()
            assert (asked["format"], asked["kind"], asked["rule"]) == (1, "lightpath", "setup")
            (listed,) = daemon.get("lightpaths?state=requested")["items"]
            assert listed == asked["lightpath"] | {"since": listed["since"]}
            assert (listed["action"], listed["links"]) == ("setup", ["A->B", "B->C"])
            daemon.kill()
            daemon.start()
            assert take()["lightpath"] == asked["lightpath"]
            assert "already" in run(*create)
            assert "Not admitted" in run("request", "create", "y", "A", "C", "120M", status=3)
            assert "is zero" in run("request", "create", "y", "A", "C", "0", status=2)
            assert "not answered for 1 lightpath" in run("status")
            assert daemon.get("bookings")["total"] == 0

            body = {"name": "y", "from": "A", "to": "C", "bandwidth_mbps": 120}
            reader = daemon.post("tokens", {"name": "noc", "role": "read"})["token"]
            for path, sent in (("requests", body), ("lightpaths/1/confirm", {"action": "setup"})):
                assert daemon.call("POST", path, sent, token=reader).status == 403
            for wrong in (
                *({"bandwidth_mbps": one} for one in (0, -1, 1e12, "1G")),
                *({"name": one} for one in ("", "a\tb", "x" * 5000)),
                *({"to": "A"}, {"duration_s": 0}, {"duration_s": 1e300}, {"profile": ""}),
            ):
                assert daemon.call("POST", "requests", body | wrong).status == 422, wrong
            assert daemon.call("POST", "lightpaths/9/refuse").status == 404

            assert "onto its lightpaths" in run("lightpath", "confirm", "1")
            assert take()["lightpath"]["state"] == "up"
            assert daemon.call("POST", "requests", body).status == 201
            (lsp,) = daemon.get("reserved-lsps")["items"]
            assert (lsp["bandwidth_mbps"], lsp["links"], lsp["lightpaths"]) == (190, [], [1])
            assert json.loads(run("request", "show", name, "--json"))["lsp"] == lsp["name"]
            assert run("request", "list").count("lightpath") == 2
            metrics = daemon.call("GET", "/metrics").content
            assert b'trunkline_requests{state="carried"} 2' in metrics
            assert b"trunkline_request_refusals_total 1" in metrics
            assert daemon.call("DELETE", "requests/y").status == 200
            assert "teardown of lightpath 1" in run("request", "release", name)
            assert take()["lightpath"]["action"] == "teardown"
            assert "confirm that" in run("lightpath", "refuse", "1", status=2)
            run("lightpath", "confirm", "1", "--teardown")
            assert "released" in run("lightpath", "list")
            assert [event for event in daemon.events if "exception" in event] == []
