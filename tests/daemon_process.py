"""A real `trunkline run` on a site in a temporary folder, and calls to its API."""

import http.client
import json
import signal
import ssl
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from tests.command_line import PATIENCE_SECONDS, TRUNKLINE, write_triangle

_Found = TypeVar("_Found")


def write_site(folder: Path, settings: str = "", mbps: float = 150, policy: str = "") -> Path:
    """The triangle with policies/site.policy. Returns trunkline.toml, which ends in `settings`."""
    (folder / "policies").mkdir(parents=True, exist_ok=True)
    (folder / "policies" / "site.policy").write_text(policy)
    write_triangle(folder, mbps)
    config = folder / "trunkline.toml"
    inputs = 'network = "network.yaml"\ndemands = "demands.csv"\npolicies = ["policies"]\n'
    config.write_text(f"{inputs}{settings}\n")
    return config


@dataclass(frozen=True)
class Answer:
    status: int
    headers: http.client.HTTPMessage
    content: bytes

    @property
    def json(self) -> Any:
        return json.loads(self.content)


class Daemon:
    """`with Daemon(write_site(tmp_path)) as daemon:` waits until it is ready, and kills it after.

    It can be started again after `stop` or `kill`. Further options go to Popen.
    """

    def __init__(
        self,
        config: Path,
        *,
        state: Path | None = None,
        listen: str = "127.0.0.1:0",
        ca_file: Path | None = None,
        ready: bool = True,
        **options: Any,
    ) -> None:
        self.config, self.site = config, config.parent
        self.state = state or self.site / "state"
        self._command = [*TRUNKLINE, "run", "-c", str(config), "--listen", listen]
        self._ca_file, self._ready, self._options = ca_file, ready, options
        # A file, unlike a pipe, never fills up and stalls the daemon.
        self._log = tempfile.NamedTemporaryFile("ab", suffix=".log")  # noqa: SIM115

    def __enter__(self) -> "Daemon":
        return self.start(ready=self._ready)

    def __exit__(self, *_: object) -> None:
        self.kill()
        print(self.log)  # pytest shows it if the test has failed.
        self._log.close()

    def start(self, *, ready: bool = True, url_from_log: bool = False) -> "Daemon":
        """Waits until a plan is served, or without `ready` only until the API answers."""
        url_file = self.state / "api.url"
        url_file.unlink(missing_ok=True)  # A killed daemon leaves it behind.
        earlier = len(self.events) if url_from_log else 0

        def url() -> str | bool:
            if url_from_log:  # On a full disk there is no file.
                return next((one["url"] for one in self.events[earlier:] if "url" in one), False)
            return url_file.exists() and url_file.read_text().strip()

        self.process = subprocess.Popen(self._command, stderr=self._log, **self._options)
        try:
            self.url = self.wait_for(url)
            self.token = (self.state / "admin.token").read_text().strip()
            self.wait_for(
                lambda: self.call("GET", "/readyz" if ready else "/healthz").status == 200
            )
        except BaseException:
            self.kill()
            raise
        return self

    def stop(self, number: signal.Signals = signal.SIGTERM) -> int:
        """Returns the exit status."""
        self.process.send_signal(number)
        return self.process.wait(PATIENCE_SECONDS)

    def kill(self) -> None:
        self.stop(signal.SIGKILL)

    @property
    def log(self) -> str:
        """Of every start so far."""
        return Path(self._log.name).read_text()

    @property
    def events(self) -> list[dict[str, Any]]:
        """The log's complete lines, parsed."""
        return [json.loads(line) for line in self.log.split("\n")[:-1]]

    def wait_for(self, find: Callable[[], _Found], seconds: float = PATIENCE_SECONDS) -> _Found:
        """The first true result."""
        deadline = time.monotonic() + seconds
        while not (found := find()):
            assert self.process.poll() is None, f"the daemon has ended:\n{self.log}"
            assert time.monotonic() < deadline, f"waited in vain:\n{self.log}"
            time.sleep(0.02)
        return found

    def connect(self) -> http.client.HTTPConnection:
        url = urlsplit(self.url)
        if url.scheme == "http":
            return http.client.HTTPConnection(url.netloc, timeout=PATIENCE_SECONDS)
        context = ssl.create_default_context(cafile=self._ca_file)
        return http.client.HTTPSConnection(url.netloc, timeout=PATIENCE_SECONDS, context=context)

    def call(
        self,
        method: str,
        path: str,
        body: Any = None,
        *,
        token: str | None = None,
        headers: dict[str, str] | None = None,
    ) -> Answer:
        """A path without a leading slash is under /api/v1/, and a dict is sent as JSON.

        The token is the admin's unless one is given, and "" sends none.
        """
        token = self.token if token is None else token
        sent = {"Authorization": f"Bearer {token}"} if token else {}
        if isinstance(body, dict):
            body, sent["Content-Type"] = json.dumps(body), "application/json"
        with closing(self.connect()) as connection:
            target = path if path.startswith("/") else f"/api/v1/{path}"
            connection.request(method, target, body, sent | (headers or {}))
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def get(self, path: str) -> Any:
        """The JSON of an answer that must be a success."""
        return _success(self.call("GET", path))

    def post(self, path: str, body: Any = None) -> Any:
        return _success(self.call("POST", path, body))

    def dimension(self) -> Any:
        """Asks for a run and waits for it. The result has its `decision` and its `plan`."""
        answer = self.post("dimension", {"wait_s": PATIENCE_SECONDS})
        assert answer["decision"], f"the run did not end:\n{self.log}"
        return answer


def _success(answer: Answer) -> Any:
    assert answer.status < 300, (answer.status, answer.content)
    return answer.json
