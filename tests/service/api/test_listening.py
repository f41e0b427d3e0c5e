"""Addresses, TLS and connections."""

import socket
from contextlib import ExitStack

from tests.command_line import trunkline
from tests.daemon_process import Daemon, write_site
from tests.repository.ldap.certificates import self_signed

TLS = '[api]\ncertificate = "server.crt"\nkey = "server.key"'


def test_clients_verify_the_certificate(tmp_path):
    certificate = self_signed(tmp_path, "IP:127.0.0.1")
    (tmp_path / "other").mkdir()
    other = self_signed(tmp_path / "other", "IP:127.0.0.1")
    with Daemon(write_site(tmp_path, TLS), ca_file=certificate) as daemon:

        def status(*options):
            result = trunkline("status", "--token-file", daemon.state / "admin.token", *options)
            assert result.returncode == (2 if result.stderr else 0)
            return result.stderr

        by_name = daemon.url.replace("127.0.0.1", "localhost")
        assert status("--url", daemon.url, "--ca-file", certificate) == ""
        assert "not trusted" in status("--url", daemon.url)
        assert "not trusted" in status("--url", daemon.url, "--ca-file", other)
        assert "mismatch" in status("--url", by_name, "--ca-file", certificate)
        assert "use https://" in status("--url", daemon.url.replace("https", "http"))

        # The configured certificate needs no matching name, but must be the very one.
        assert status("-c", daemon.config) == status("-c", daemon.config, "--url", by_name) == ""
        certificate.write_text(other.read_text() + certificate.read_text())
        assert "another certificate" in status("-c", daemon.config)

    result = trunkline("run", "-c", daemon.config, "--listen", "127.0.0.1:0")
    assert result.returncode == 2
    assert "key values mismatch" in result.stderr


def test_an_address_in_use_is_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        result = trunkline("run", "-c", write_site(tmp_path), "--listen", address)
    assert result.returncode == 2
    assert f"cannot listen on {address}: Address already in use" in result.stderr
    assert not {"admin.token", "api.url"} & {path.name for path in (tmp_path / "state").iterdir()}


def test_listening_beyond_loopback_without_tls_is_warned_of(tmp_path, triangle):
    with Daemon(write_site(tmp_path), listen="0.0.0.0:0", ready=False) as daemon:
        assert daemon.url.startswith("http://127.0.0.1:")
        assert "without TLS" in daemon.log
    assert "without TLS" not in triangle.log


def test_connections_are_bounded(triangle):
    address = "127.0.0.1", int(triangle.url.rpartition(":")[2])
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_connection(address, 5)) for _ in range(260)]
        assert held[-1].recv(1) == b""
        held[0].sendall(b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n")
        assert held[0].recv(12) == b"HTTP/1.1 200"
        for connection in held[:256]:  # The next test needs the server to have seen them end.
            connection.shutdown(socket.SHUT_WR)
            while connection.recv(1000):
                pass
