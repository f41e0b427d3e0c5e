"""A private snmpd and a private Prometheus on loopback. Each is a context manager."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.debian_packages import require_debian_packages
from tests.monitoring.line import eventually
from tests.slapd import free_port, server_program

SECRETS = {"community": "let-me-read", "auth": "auth pass phrase", "privacy": "privacy pass phrase"}
V2C = {"version": "2c", "community_file": "community"}
V3 = {"user": "SHA.AES", "auth_password_file": "auth", "privacy_password_file": "privacy"}
USERS = [
    ("SHA", "AES"),
    ("MD5", "DES"),
    ("SHA-224", "AES-192"),
    ("SHA", "AES-256"),
    ("MD5", "AES-192-C"),
    ("SHA", "AES-256-C"),
    ("SHA-256", "none"),
    ("SHA-384", "AES"),
    ("SHA-512", "AES"),
]
"""Each user is named AUTH.PRIVACY."""


class _Server:
    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self._process.kill()
        self._process.wait()


class Snmpd(_Server):
    """With `played` interfaces it serves those, and else this machine's. The secret files that
    V2C and V3 name are in its folder."""

    def __init__(self, folder, played=None, more=""):
        require_debian_packages("snmpd")
        self.folder, self._left_out = folder, "-smux"
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.place = {"address": "127.0.0.1", "port": self.port}
        for name, secret in SECRETS.items():
            (folder / name).write_text(f"{secret}\n")
        lines = [f"agentaddress udp:127.0.0.1:{self.port}", "engineID test", more]
        lines.append(f"rocommunity {SECRETS['community']} 127.0.0.1")
        for auth, privacy in USERS:
            hidden = "" if privacy == "none" else f'{privacy} "{SECRETS["privacy"]}"'
            lines.append(f'createUser {auth}.{privacy} {auth} "{SECRETS["auth"]}" {hidden}')
            lines.append(f"rouser {auth}.{privacy} {'priv' if hidden else 'auth'}")
        if played is not None:
            self.play(played)
            self._left_out += ",ifTable,ifXTable,interfaces"
            program = f"{sys.executable} -IS {Path(__file__).with_name('played_interfaces.py')}"
            for root in ("1.3.6.1.2.1.2.2.1", "1.3.6.1.2.1.31.1.1.1"):
                lines.append(f"pass_persist .{root} {program} {folder}/played.json {root}")
        (folder / "agent.conf").write_text("\n".join([*lines, ""]))

    def play(self, interfaces):
        """By ifIndex, what `interface` returns."""
        (self.folder / "next.json").write_text(json.dumps(interfaces))
        (self.folder / "next.json").replace(self.folder / "played.json")

    def start(self):
        log, state = self.folder / "snmpd.log", self.folder / "snmpd-state"
        log.write_text("")
        command = [server_program("snmpd"), "-f", "-C", "-Lf", log, "-I", self._left_out, "-c"]
        command.append(f"{self.folder}/agent.conf,{state}/snmpd.conf")
        environment = {**os.environ, "MIBS": "", "SNMP_PERSISTENT_DIR": str(state)}
        self._process = subprocess.Popen(command, env=environment)
        eventually(lambda: "NET-SNMP version" in log.read_text())


def interface(name, mbps, alias="unused", octets=0, status=1, discontinuity=0):
    """It sends at `mbps`, counting from `octets`, and receives half as much."""
    return {**locals(), "since": time.monotonic()}


@contextmanager
def web_server(answer):
    """Yields HOST:PORT. `answer` is given each request's handler, and writes the response."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            with suppress(OSError):
                answer(self)

        do_POST = do_GET

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class PrometheusServer(_Server):
    """Scrapes the exporter at HOST:PORT. With a certificate and its key, it speaks TLS."""

    def __init__(self, folder, exporter, tls=None):
        require_debian_packages("prometheus")
        self.folder, self._address = folder, f"127.0.0.1:{free_port()}"
        self.url = f"{'https' if tls else 'http'}://{self._address}"
        job = {"job_name": "test", "static_configs": [{"targets": [exporter]}]}
        scraping = {"global": {"scrape_interval": "200ms"}, "scrape_configs": [job]}
        (folder / "prometheus.yml").write_text(json.dumps(scraping))
        files = dict(zip(("cert_file", "key_file"), map(str, tls or ()), strict=False))
        (folder / "web.yml").write_text(json.dumps({"tls_server_config": files} if tls else {}))

    def start(self):
        log = self.folder / "prometheus.log"
        command = ["prometheus", "--config.file=prometheus.yml", "--web.config.file=web.yml"]
        command += ["--storage.tsdb.path=data", f"--web.listen-address={self._address}"]
        with log.open("w") as stream:
            self._process = subprocess.Popen(command, cwd=self.folder, stderr=stream)
        eventually(lambda: "ready to receive" in log.read_text())
