import json
import socket
import ssl
import threading
import time
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import SimpleQueue

import pytest
import structlog

from tests.command_line import PATIENCE_SECONDS
from tests.daemon_process import Daemon, write_site
from tests.repository.ldap.certificates import self_signed
from trunkline.service.config import WebhookSettings
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.webhook import WAITING_ALERTS, Webhook

NOW = datetime(2027, 1, 4, 12, tzinfo=UTC)
PATH = "/hush?token=hush"


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.posts.put((self.path, body))
        answer = next(self.server.answers, 204)
        if answer == "echo":
            self.wfile.write(f"{self.path}\r\n".encode())
        elif answer == "drip":
            with suppress(OSError):
                for _ in range(PATIENCE_SECONDS * 40):
                    self.wfile.write(b"H")
                    time.sleep(0.05)
        else:
            self.send_response(answer)
            self.send_header("Location", "/elsewhere")
            self.end_headers()


@contextmanager
def receiving(*answers, tls=None):
    """Yields its URL, and a function that waits for the next alert."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.posts, server.answers = SimpleQueue(), iter(answers)
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)

        def take():
            path, body = server.posts.get(timeout=PATIENCE_SECONDS)
            assert path == PATH
            return body

        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}{PATH}", take
        finally:
            server.shutdown()


@contextmanager
def posting(settings, timeout_s=5):
    sink = structlog.testing.CapturingLogger()
    with closing(Webhook(settings, sink, timeout_s, pauses_s=(0, 0))) as webhook:
        yield webhook, sink.calls
    assert "hush" not in str(sink.calls)


def alarm(text):
    return NOW, Decision(Kind.ALARM, text, "run")


@pytest.mark.parametrize(
    ("answers", "tries", "lost"),
    [
        ((503, 429), 3, 0),
        (("echo",), 2, 0),
        (("drip",), 2, 0),
        ((500, 500, 500), 3, 1),
        ((404,), 1, 1),
        ((307,), 1, 1),
    ],
)
def test_only_what_may_pass_is_tried_again_and_order_is_kept(answers, tries, lost):
    with receiving(*answers) as (url, take), posting(WebhookSettings(url), 1) as (webhook, said):
        webhook.hear(*alarm("first"))
        webhook.hear(*alarm("second"))
        *attempts, last = (take() for _ in range(tries + 1))
    assert attempts == [attempts[0]] * tries
    assert (attempts[0]["message"], last["message"], webhook.lost) == ("first", "second", lost)
    assert len(said) == tries - 1 + lost


def test_a_silent_receiver_delays_nobody_and_the_queue_is_bounded():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings = WebhookSettings(f"http://127.0.0.1:{silent.getsockname()[1]}{PATH}")
        with posting(settings, PATIENCE_SECONDS) as (webhook, _):
            webhook.hear(*alarm("stuck"))
            with silent.accept()[0]:
                for _ in range(WAITING_ALERTS + 7):
                    webhook.hear(*alarm("more"))
                assert webhook.lost == 7
                webhook.settings = None


def test_tls_is_verified_and_names_stay_text(tmp_path):
    certificate, key = self_signed(tmp_path, "IP:127.0.0.1"), tmp_path / "server.key"
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with receiving(tls=tls) as (url, take):
        with posting(WebhookSettings(url)) as (webhook, said):
            webhook.hear(*alarm("untrusted"))
            while not said:
                time.sleep(0.01)
        assert "CERTIFICATE_VERIFY_FAILED" in said[0].args[0]
        with posting(WebhookSettings(url, ca_file=certificate)) as (webhook, _):
            webhook.hear(*alarm("<!channel> @all A->B"))
            alert = take()
    assert alert["message"] == "<!channel> @all A->B"
    assert alert["text"].endswith("alarm: &lt;!channel> @\u200ball A->B")
    assert (alert["format"], alert["time"]) == (1, "2027-01-04T12:00:00Z")


def test_the_daemon_posts_a_waiting_plan_once_and_an_alarm_and_its_end(tmp_path):
    config = write_site(tmp_path, 'approval = "always"\n[webhook]\nurl_file = "url"')
    with receiving() as (url, take):
        (tmp_path / "url").write_text(f"{url}\r\n")
        daemon = Daemon(config).start(ready=False)
        try:
            alerts = [take()]
            assert daemon.dimension()["decision"]["kind"] == "waiting"
            for demands in "from,to\n", "from,to,bandwidth\nA,B,150\n":
                (tmp_path / "demands.csv").write_text(demands)
                alerts.append(take())
        finally:
            daemon.kill()
    told = [(alert["kind"], alert["about"], alert["plan"]) for alert in alerts]
    assert told == [("waiting", None, 1), ("alarm", "run", None), ("cleared", "run", None)]
    assert "hush" not in daemon.log
