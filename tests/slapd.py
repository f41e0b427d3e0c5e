"""A private OpenLDAP on loopback.

Import the fixtures that a test module needs: `from tests.slapd import slapd, start_slapd`.
`slapd.url()` names a store that does not exist yet, and `slapd.options()` or `slapd.environment()`
bind as an ordinary user, to whom the size limit of 500 entries applies.
"""

import itertools
import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest

from tests.debian_packages import require_debian_packages
from trunkline.repository.ldap.options import LdapOptions

SCHEMAS = Path(__file__).resolve().parents[1] / "schemas" / "ldap"
SUFFIX = "dc=example,dc=net"
ROOT, WRITER, READER = (f"cn={name},{SUFFIX}" for name in ("root", "writer", "reader"))
PASSWORD = "correct-horse-battery"
PAGING_UNLIMITED = "size.soft=500 size.hard=500 size.prtotal=unlimited"

_CONFIGURATION = """\
include /etc/ldap/schema/core.schema
include "{schemas}/pcls.schema"
include "{schemas}/trunkline.schema"
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload syncprov
sizelimit {size_limit}
{settings}
database mdb
suffix "{suffix}"
rootdn "{root}"
rootpw {password}
directory "{folder}/db"
maxsize 1073741824
dbnosync
{database}
access to attrs=userPassword by anonymous auth
access to * by dn.exact="{writer}" write by users read
{overlay}
"""
_ACCOUNTS = f"dn: {SUFFIX}\nobjectClass: dcObject\nobjectClass: organization\no: Example\n\n" + (
    "".join(
        f"dn: {dn}\nobjectClass: person\nsn: account\nuserPassword: {PASSWORD}\n\n"
        for dn in (WRITER, READER)
    )
)


def server_program(name: str) -> str:
    return shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"])) or name


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Slapd:
    """Its port and its data outlast `kill` and `start`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.port = free_port()
        self.address = f"ldap://127.0.0.1:{self.port}"
        self.listeners = [self.address]
        self.arguments = ["-f", str(folder / "slapd.conf")]
        self.log = folder / "slapd.log"
        self._process: subprocess.Popen[bytes] | None = None
        self._stores = itertools.count(1)
        (folder / "db").mkdir(parents=True)

    def configure(
        self,
        *,
        syncprov: bool = True,
        size_limit: str = PAGING_UNLIMITED,
        settings: str = "",
        database: str = "",
    ) -> None:
        """For the next start. `settings` are global lines; `database` ones precede the rights."""
        text = _CONFIGURATION.format(
            schemas=SCHEMAS,
            folder=self.folder,
            suffix=SUFFIX,
            root=ROOT,
            writer=WRITER,
            password=PASSWORD,
            size_limit=size_limit,
            settings=settings,
            database=database,
            overlay="overlay syncprov" if syncprov else "",
        )
        (self.folder / "slapd.conf").write_text(text)

    def start(self, log_level: str = "stats") -> None:
        command = [server_program("slapd"), *self.arguments, "-h", " ".join(self.listeners)]
        with self.log.open("ab") as log:
            self._process = subprocess.Popen([*command, "-d", log_level], stderr=log)
        deadline = time.monotonic() + 20
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("127.0.0.1", self.port), 1).close()
                return
            except OSError:
                time.sleep(0.01)
        self.kill()
        raise RuntimeError(f"slapd did not start:\n{self.log.read_text()[-2000:]}")

    def add_accounts(self) -> None:
        self.modify(_ACCOUNTS, "-a", user=ROOT)

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def freeze(self) -> None:
        """Connections stay open and new ones are accepted, but nothing is answered."""
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._process.send_signal(signal.SIGCONT)

    def new_base(self) -> str:
        return f"ou=policies-{next(self._stores)},{SUFFIX}"

    def url(self, base: str | None = None) -> str:
        return f"{self.address}/{base or self.new_base()}"

    def options(self, user: str = WRITER, **changes: Any) -> LdapOptions:
        return LdapOptions(**{"bind_dn": user, "password": PASSWORD, **changes})

    def environment(self, user: str = WRITER) -> dict[str, str]:
        return {"TRUNKLINE_LDAP_BIND_DN": user, "TRUNKLINE_LDAP_PASSWORD": PASSWORD}

    def modify(self, ldif: str, *arguments: str, user: str = WRITER) -> None:
        self.client("ldapmodify", *arguments, user=user, stdin=ldif)

    def replace(self, dn: str, attribute: str, value: str) -> None:
        self.modify(f"dn: {dn}\nchangetype: modify\nreplace: {attribute}\n{attribute}: {value}\n")

    def search(self, base: str, *filter_and_attributes: str) -> str:
        """As LDIF with unbroken lines."""
        options = ["-LLL", "-o", "ldif-wrap=no", "-b", base]
        return self.client("ldapsearch", *options, *filter_and_attributes, user=ROOT)

    def find(self, base: str, search_filter: str) -> list[str]:
        lines = self.search(base, search_filter, "1.1").splitlines()
        return [line.removeprefix("dn: ") for line in lines if line]

    def client(self, program: str, *arguments: str, user: str = WRITER, stdin: str = "") -> str:
        command = [program, "-x", "-H", self.address, "-D", user, "-w", PASSWORD, *arguments]
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=60)
        if done.returncode:
            raise RuntimeError(f"{program} failed: {done.stderr}")
        return done.stdout


def _started(folder: Path, **configuration: Any) -> Slapd:
    require_debian_packages("slapd", "ldap-utils")
    server = Slapd(folder)
    server.configure(**configuration)
    server.start()
    try:
        server.add_accounts()
    except BaseException:
        server.kill()
        raise
    return server


@pytest.fixture(scope="module")
def slapd(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Slapd]:
    """Shared by a module's tests, which must leave it running."""
    server = _started(tmp_path_factory.mktemp("slapd"))
    yield server
    server.kill()


@pytest.fixture
def start_slapd(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Callable[..., Slapd]]:
    """Starts servers for one test, with the arguments of `Slapd.configure`."""
    servers: list[Slapd] = []

    def start(**configuration: Any) -> Slapd:
        servers.append(_started(tmp_path_factory.mktemp("slapd"), **configuration))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()
