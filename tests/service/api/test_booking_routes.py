"""Bookings through a real daemon and the command."""

import json
from concurrent.futures import ThreadPoolExecutor

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site


def request(name, mbps):
    return {"name": name, "from": "A", "to": "B", "profile": f"00:00-24:00 {mbps}M"}


def test_requests_that_arrive_together_fill_the_links_and_outlast_a_kill(tmp_path):
    with Daemon(write_site(tmp_path, mbps=0)) as daemon:
        with ThreadPoolExecutor(24) as pool:
            bodies = [request(f"b{number % 12}", 25) for number in range(24)]
            answers = list(pool.map(lambda body: daemon.call("POST", "bookings", body), bodies))
        daemon.kill()
        assert sorted(one.status for one in answers) == [200] * 8 + [201] * 8 + [409] * 8
        daemon.start()
        promised = [one.json["booking"] for one in answers if one.status == 201]
        listed = daemon.get("bookings")["items"]
        assert sorted(listed, key=str) == sorted(promised, key=str)
        assert daemon.get("bookings?link=A->B&state=booked")["total"] == 4
        assert len(daemon.get("decisions?kind=booking")["items"]) == 8
        booked = {one["id"]: one["booked_mbps"] for one in daemon.get("links?from=A")["items"]}
        assert booked == {"A->B": 100, "A->C": 100}
        assert b'trunkline_bookings{state="booked"} 8' in daemon.call("GET", "/metrics").content

        number = daemon.dimension()["plan"]["number"]
        assert len(daemon.get(f"plans/{number}/files/bookings")["bookings"]) == 8
        supposed = {"demands": "from,to,bandwidth\nA,B,7\n", "failed_links": ["A->B"]}
        answer = daemon.post("what-if", supposed)
        assert answer["figures"]["unplaced_mbps"] == 7
        assert sum("would be broken" in note for note in answer["notes"]) == 4


def test_the_command(tmp_path):
    with Daemon(write_site(tmp_path, mbps=0)) as daemon:

        def book(*arguments, status=0):
            done = trunkline("book", *arguments, "-c", daemon.config)
            assert done.returncode == status, done.stderr
            return done.stdout + done.stderr

        name, ends = "acme/ü 1?", ("A", "B")
        assert "would fit" in book("try", name, *ends, "00:00-24:00 80M")
        assert "no bookings" in book("list")
        assert "Booked" in book("create", name, *ends, "00:00-24:00 80M", "--max-delay", "1s")
        assert "already" in book("create", name, *ends, "00:00-24:00 80M", "--max-delay", "1s")
        assert "different booking" in book("create", name, *ends, "00:00-24:00 8M", status=2)
        before = book("show", name, "--json")
        refusal = json.loads(book("change", name, "--profile", "8:00-9:00 1G", "--json", status=3))
        assert (refusal["shortage"]["hours"], refusal["shortage"]["most_mbps"]) == (
            "08:00-09:00",
            100,
        )
        assert book("show", name, "--json") == before
        changed = json.loads(book("change", name, "--max-delay", "", "--json"))["booking"]
        assert changed == json.loads(before) | {"max_delay_ms": None}
        assert "no node 'Z'" in book("create", "x", "A", "B|Z", "00:00-24:00 1M", status=2)
        assert "not a window" in book("create", "x", *ends, "1M", status=2)
        book("cancel", name)
        assert "no booking" in book("cancel", name, status=2)
        log = daemon.get("decisions?kind=booking")["items"]
        assert [one["user"] for one in log] == ["admin"] * 3
