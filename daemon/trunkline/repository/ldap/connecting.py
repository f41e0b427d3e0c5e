"""Opens a connection with ldap3: TLS where it is due, then the bind."""

import socket
import ssl
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from ipaddress import ip_address
from threading import Event, Thread
from typing import Any

import ldap3
from ldap3.core.exceptions import LDAPException

from trunkline.formats.certificates import trusting
from trunkline.model.units import quoted
from trunkline.repository.ldap.link import STOP_CHECK_S, Link, no_answer
from trunkline.repository.ldap.options import LdapOptions
from trunkline.repository.ldap.url import Server
from trunkline.repository.store import Unavailable


def connect(server: Server, options: LdapOptions, stop: Event) -> Link:
    """Raises Unavailable, or InputError if the options cannot work with any server."""
    password = options.current_password()
    tls = _VerifiedTls(server, options)
    connection = ldap3.Connection(
        ldap3.Server(
            server.host,
            server.port,
            use_ssl=server.ldaps,
            tls=tls,
            get_info=ldap3.NONE,
            connect_timeout=options.timeout_s,
        ),
        options.bind_dn,
        password,  # type: ignore[arg-type]  # As text, ldap3 would normalize it.
        auto_referrals=False,
    )
    opened: Future[socket.socket] = Future()

    def work() -> None:
        try:
            opened.set_result(_open(connection, tls, server, options))
        except Exception as error:
            _hang_up(connection)
            opened.set_exception(error)

    # A socket's timeout bounds neither a name lookup nor an answer that trickles in.
    Thread(target=work, name="ldap-connect", daemon=True).start()
    deadline = time.monotonic() + options.timeout_s
    while not wait([opened], STOP_CHECK_S).done:
        if stop.is_set() or time.monotonic() > deadline:
            _hang_up(connection)
            opened.add_done_callback(lambda _: _hang_up(connection))
            raise no_answer(options.timeout_s)
    return Link(opened.result(), options.timeout_s, stop)


def is_loopback(address: str) -> bool:
    return ip_address(address.removeprefix("::ffff:") if "." in address else address).is_loopback


class _VerifiedTls(ldap3.Tls):
    """Leaves the check of the host name to OpenSSL, since ldap3's own fails for IP addresses."""

    def __init__(self, server: Server, options: LdapOptions) -> None:
        super().__init__()
        self._host = server.host
        self.rejection: str | None = None
        self._context = options.ca_file and trusting(options.ca_file)

    def wrap_socket(self, connection: Any, do_handshake: bool = False) -> None:
        context = self._context or ssl.create_default_context()
        try:
            connection.socket = context.wrap_socket(connection.socket, server_hostname=self._host)
        except ssl.SSLCertVerificationError as error:
            self.rejection = error.verify_message.rstrip(".")
            raise


def _open(
    connection: ldap3.Connection, tls: _VerifiedTls, server: Server, options: LdapOptions
) -> socket.socket:
    started = time.monotonic()
    try:
        connection.open(read_server_info=False)
        channel: Any = connection.socket
        channel.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        may_be_clear = options.allow_cleartext or is_loopback(channel.getpeername()[0])
        if not server.ldaps and (options.ca_file or not may_be_clear):
            _start_tls(connection)
        if not connection.bind(read_server_info=False):
            who = quoted(options.bind_dn) if options.bind_dn else "an anonymous client"
            raise Unavailable(
                f"the server refuses {who} ({connection.result['description']}); "
                "check TRUNKLINE_LDAP_BIND_DN and the password"
            )
    except (LDAPException, OSError) as error:
        if tls.rejection:
            raise Unavailable(
                f"the server's certificate is not trusted ({tls.rejection}); use the host name "
                "that it was issued for, and name its authority in TRUNKLINE_LDAP_CA_FILE"
            ) from None
        if time.monotonic() - started >= options.timeout_s:
            raise no_answer(options.timeout_s) from None
        cause = str(connection.last_error or error).rpartition("] ")[2]
        raise Unavailable(f"cannot connect ({cause}); check the URL and the server") from None
    except (ValueError, LookupError, TypeError):
        raise Unavailable("cannot connect; check that the URL names an LDAP server") from None
    # ldap3 must not close the socket when it is collected, nor keep the password.
    channel, connection.socket, connection.password = connection.socket, None, None
    return channel  # type: ignore[no-any-return]


def _start_tls(connection: ldap3.Connection) -> None:
    try:
        if connection.start_tls(read_server_info=False):
            return
    except LDAPException:
        if not (connection.result and connection.result["result"]):
            raise
    raise Unavailable(
        "the server offers no StartTLS, so no password was sent; give it a certificate, or accept "
        "the risk with TRUNKLINE_LDAP_ALLOW_CLEARTEXT=true and no CA file"
    )


def _hang_up(connection: ldap3.Connection) -> None:
    channel: Any = connection.socket
    if channel:
        with suppress(OSError):
            channel.shutdown(socket.SHUT_RDWR)
        channel.close()
