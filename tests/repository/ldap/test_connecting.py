import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.repository.ldap.certificates import self_signed
from tests.repository.ldap.stores import Store, groups, many
from tests.slapd import PASSWORD, WRITER, free_port
from trunkline.errors import InputError
from trunkline.repository.ldap import LdapOptions, connecting, open_ldap
from trunkline.repository.ldap.url import parse_url
from trunkline.repository.store import Unavailable


@pytest.fixture
def far_away(monkeypatch):
    """Makes our own server count as another machine."""
    monkeypatch.setattr(connecting, "is_loopback", lambda address: False)


def test_only_loopback_addresses_are_near():
    near = ["127.0.0.1", "127.8.9.1", "::1", "::ffff:127.0.0.1"]
    far = ["192.0.2.1", "2001:db8::1", "::ffff:192.0.2.1"]
    assert list(filter(connecting.is_loopback, near + far)) == near


def test_no_password_goes_far_in_clear_unless_allowed(store, far_away):
    start = len(store.server.log.read_text())
    with pytest.raises(Unavailable, match="no StartTLS, so no password was sent"):
        store.read()
    assert " BIND " not in store.server.log.read_text()[start:]
    assert store.open(allow_cleartext=True).read(missing_ok=True).groups == ()


def test_tls_verifies_the_authority_and_the_host_name(start_slapd, tmp_path, far_away, follow):
    certificate = self_signed(tmp_path, "IP:127.0.0.1")
    server = start_slapd()
    server.kill()
    key = certificate.with_suffix(".key")
    server.configure(settings=f"TLSCertificateFile {certificate}\nTLSCertificateKeyFile {key}")
    server.listeners += [f"ldaps://127.0.0.1:{free_port()}"]
    server.start()
    trusting = server.options(ca_file=certificate)
    for address in server.listeners:
        url = f"{address}/{server.new_base()}"
        repository = open_ldap(url, trusting)
        repository.commit(repository.read(missing_ok=True), groups(many(50)), "over TLS")
        follower = follow(repository)
        follower.until(many(50))
        follower.stop()
        binds = server.log.read_text().count(" BIND ")
        with pytest.raises(Unavailable, match=r"not trusted \(self.signed"):
            open_ldap(url, server.options()).read()
        with pytest.raises(Unavailable, match=r"not trusted \(Hostname mismatch"):
            open_ldap(url.replace("127.0.0.1", "localhost"), trusting).read()
        assert server.log.read_text().count(" BIND ") == binds
    with pytest.raises(InputError, match="holds no PEM certificate"):
        open_ldap(url, server.options(ca_file=Path(__file__))).read()


@pytest.mark.parametrize(
    ("scheme", "answers", "message"),
    [
        ("ldap", [], "no answer within 0.3 s"),
        ("ldaps", [], "no answer within 0.3 s"),
        ("ldap", [b"\x30\x82\x10\x00", *[b"\0"] * 999], "no answer within 0.3 s"),
        ("ldap", [b"HTTP/1.1 400 Bad Request\r\n" * 9], "check"),
    ],
    ids=["silent", "silent-tls", "trickling", "not-ldap"],
)
def test_a_server_that_accepts_and_never_answers(scheme, answers, message):
    def serve():
        with listener.accept()[0] as peer, suppress(OSError):
            for answer in answers:
                peer.sendall(answer)
                time.sleep(0.05)
            while peer.recv(4096):
                pass

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        url = f"{scheme}://127.0.0.1:{listener.getsockname()[1]}/o=x"
        with pytest.raises(Unavailable, match=message):
            open_ldap(url, LdapOptions(timeout_s=0.3)).read()


def test_a_password_file_is_read_at_each_connection(slapd, tmp_path):
    (file := tmp_path / "password").write_text("yesterdays-secret\n")
    repository = Store(slapd).open(password=None, password_file=file)
    with pytest.raises(Unavailable, match="invalidCredentials") as caught:
        repository.read(missing_ok=True)
    assert "secret" not in repr(caught.value)
    file.write_text(f"{PASSWORD}\r\n")
    assert repository.read(missing_ok=True).groups == ()
    file.write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        repository.read(missing_ok=True)


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"BIND_DN": WRITER}, "is empty"),
        ({"BIND_DN": WRITER, "PASSWORD": ""}, "is empty"),
        ({"PASSWORD": "x"}, "no account"),
        ({"BIND_DN": WRITER, "PASSWORD": "x", "PASSWORD_FILE": "x"}, "keep one"),
        ({"TIMEOUT": "5"}, "TIMEOUT: .*no unit"),
        ({"TIMEOUT": "0s"}, "out of range"),
        ({"ALLOW_CLEARTEXT": "maybe"}, "true or false"),
    ],
)
def test_bad_settings(variables, message):
    environment = {f"TRUNKLINE_LDAP_{name}": value for name, value in variables.items()}
    with pytest.raises(InputError, match=message):
        LdapOptions.from_environment(environment).current_password()


def test_configuration_overrides_the_environment():
    variables = {"BIND_DN": "cn=a", "PASSWORD": "secret", "TIMEOUT": "1min", "ALLOW_CLEARTEXT": "1"}
    environment = {f"TRUNKLINE_LDAP_{name}": value for name, value in variables.items()}
    options = LdapOptions.from_environment(environment)
    assert options == LdapOptions("cn=a", "secret", timeout_s=60, allow_cleartext=True)
    assert "secret" not in repr(options)
    assert LdapOptions.from_environment(
        environment, password_file=Path("p"), allow_cleartext=False
    ) == LdapOptions("cn=a", None, Path("p"), timeout_s=60)


def test_options_need_no_ldap3():
    code = "import sys, trunkline.repository.ldap.options; sys.exit('ldap3' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_urls():
    url = parse_url("LDAPS://a,[::1]:1636/ou=te%20x,o=y")
    assert (list(map(str, url.servers)), url.base) == (["a:636", "[::1]:1636"], "ou=te x,o=y")


@pytest.mark.parametrize(
    "url",
    [
        "ldap://me:secret@host/o=x",
        "ldap://me:1/o=secret@host/o=x",
        "ldap://host/o=x????x-bindpw=secret",
        "ldap://me:secret/o=x",
        "ldap://host/secret",
        "ldap://host:99999/o=secret",
        "ldap://[:::]/o=secret",
        "ldapi:///o=secret",
    ],
)
def test_a_bad_url_is_not_repeated(url):
    with pytest.raises(InputError) as caught:
        parse_url(url)
    assert "secret" not in repr(caught.value)
