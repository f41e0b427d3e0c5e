import subprocess
import time
from contextlib import closing
from datetime import timedelta

import pytest

from tests.debian_packages import require_debian_packages
from tests.monitoring.line import NETWORK, TRUNKS, eventually, monitor_of, now
from tests.monitoring.servers import PrometheusServer, web_server
from trunkline.monitoring import prometheus_queries
from trunkline.monitoring.health import State
from trunkline.monitoring.hub import Hub
from trunkline.monitoring.prometheus import PrometheusPoller
from trunkline.monitoring.readings import Kind
from trunkline.monitoring.settings import Prometheus

EXPORTED = """\
link_bytes{link="A->B"} 12500000
class_bytes{link="A->B",queue="ef"} 125000
trunk_bytes{from="A",to="C"} 250000
oper{link="A->B"} 1
oper{link="B->C"} 2
oper{link="A->C"} 4
odd{link="A->B"} NaN
odd{link="B->C"} +Inf
odd{link="A->C"} -1
odd{link="B->A",copy="1"} 1
odd{link="B->A",copy="2"} 2
odd{link="X->Y"} 1
odd 1
"""
OK = b"HTTP/1.0 200 OK\r\nContent-Type: text/plain; version=0.0.4\r\n\r\n"


def polled(folder=None, **keys):
    hub = Hub(timedelta(seconds=120))
    hub.use(NETWORK, TRUNKS.classes)
    PrometheusPoller(Prometheus.model_validate(keys, context=folder), 30, hub, now).poll()
    return hub.health(now())[0], hub.snapshot.view(Kind.LINKS, now(), 0, 9)[1]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The keys that reach it."""
    require_debian_packages("openssl")
    folder = tmp_path_factory.mktemp("prometheus")
    tls = folder / "cert.pem", folder / "key.pem"
    command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext"
    more = ["subjectAltName=IP:127.0.0.1", "-out", tls[0], "-keyout", tls[1]]
    subprocess.run([*command.split(), *more], check=True, capture_output=True)
    page = EXPORTED + f'old{{link="A->B"}} 5 {int(time.time() - 200) * 1000}\n'
    with (
        web_server(lambda asked: asked.wfile.write(OK + page.encode())) as exporter,
        PrometheusServer(folder, exporter, tls) as prometheus,
    ):
        keys = {"url": prometheus.url, "ca_file": str(tls[0])}
        eventually(lambda: polled(**keys, links_query="link_bytes")[1])
        yield keys


def test_each_query_reaches_the_monitor(server):
    keys = {
        "links_query": "sum by (link) (link_bytes)  # a comment",
        "classes_query": "class_bytes",
        "trunks_query": "trunk_bytes",
        "status_query": "oper",
    }
    table = {"prometheus": {**server, **keys, "unit": "byte/s", "class_label": "queue"}}
    with closing(monitor_of(table)) as monitor:
        eventually(lambda: monitor.health(now())[0].state is not State.WAITING)
        assert monitor.health(now())[0].sentence == "prometheus: 6 readings."
        shown = [monitor.view(kind, now())[1][0] for kind in list(Kind)[:3]]
        assert [(*one.names.values(), one.value) for one in shown] == [
            ("A->B", pytest.approx(100)),
            ("A->B", "EF", pytest.approx(1)),
            ("A", "C", "BE", pytest.approx(2)),
        ]
        assert monitor.link_status(now()) == {"A->B": True, "B->C": False}


def test_odd_series_are_counted_and_not_used(server):
    health, shown = polled(**server, links_query="odd")
    assert (health.state, shown) == (State.FAILED, [])
    for words in ("2 of links ignored, unknown link", "'X->Y'", "'no link label'"):
        assert words in health.sentence
    for words in ("more than once: 'B->A'", "2 of links ignored, not a finite", "negative: 'A->C'"):
        assert words in health.sentence


def test_a_repeated_sample_keeps_its_age(server):
    health, [shown] = polled(**server, links_query="old")
    assert shown.stale
    assert shown.age_s >= 199
    assert "1 of links are stale" in health.sentence


@pytest.mark.parametrize(
    ("query", "words"),
    [("sum(", "parse error"), ("1", "'scalar'"), ("oper[1m]", "'matrix'"), ("x", "no series")],
)
def test_a_bad_query_spoils_no_other(server, query, words):
    health, shown = polled(**server, links_query="link_bytes", trunks_query=query)
    assert (health.state, len(shown)) == (State.PARTIAL, 1)
    assert words in health.sentence


def test_an_unknown_authority_and_too_long_an_answer(server, monkeypatch):
    assert "CERTIFICATE_VERIFY" in polled(url=server["url"], links_query="oper")[0].sentence
    monkeypatch.setattr(prometheus_queries, "MAX_ANSWER_BYTES", 200)
    assert "exceeds" in polled(**server, links_query="oper")[0].sentence


@pytest.mark.parametrize(
    ("pieces", "words"),
    [
        ([b"HTTP/1.0 307 Moved\r\nLocation: /elsewhere\r\n\r\n"], "redirects"),
        ([b"HTTP/1.0 401 No\r\n\r\n"], "token_file"),
        ([OK + b"<html>"], "check url"),
        ([OK + b"[" * 100_000], "check url"),
        ([b"nonsense"], "not HTTP"),
        ([OK, *[b" "] * 600], "no answer within 1 s"),
    ],
)
def test_servers_that_are_not_prometheus(tmp_path, pieces, words):
    (tmp_path / "token").write_text("sesame\n")
    seen = []

    def answer(asked):
        seen.append((asked.path, asked.headers["Authorization"]))
        for piece in pieces:
            asked.wfile.write(piece)
            time.sleep(0.05)

    with web_server(answer) as place:
        keys = {"url": f"http://{place}/p/", "token_file": "token", "timeout": "1s"}
        health, _ = polled(tmp_path, **keys, links_query="x")
    assert health.state is State.FAILED
    assert words in health.sentence
    assert seen == [("/p/api/v1/query", "Bearer sesame")]
