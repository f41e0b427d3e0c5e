"""Reads `ldap[s]://HOST:PORT,HOST:PORT/BASE_DN`."""

import re
from contextlib import suppress
from ipaddress import IPv6Address
from typing import NamedTuple
from urllib.parse import unquote

from trunkline.errors import InputError

_URL = re.compile(r"(ldaps?)://([^/]*)/?(.*)", re.IGNORECASE | re.DOTALL)
_SERVER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::([0-9]{1,5}))?", re.IGNORECASE)
_RDN = r"\s*[A-Za-z][A-Za-z0-9-]*\s*=(?:[^,\\]|\\.)+"
_DN = re.compile(rf"{_RDN}(?:,{_RDN})*")
_FORM = "write ldap://HOST:PORT/BASE_DN or ldaps://HOST:PORT/BASE_DN"


class Server(NamedTuple):
    host: str
    port: int
    ldaps: bool

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Url(NamedTuple):
    text: str
    servers: tuple[Server, ...]
    base: str

    @property
    def head(self) -> str:
        return f"cn=policy,{self.base}"

    @property
    def history(self) -> str:
        return f"cn=history,{self.base}"


def parse_url(text: str) -> Url:
    match = _URL.fullmatch(text)
    if not match:
        raise _refusal(f"this is not an LDAP URL; {_FORM}")
    if "@" in text or "?" in text:
        raise _refusal(
            "an LDAP URL may hold no account, password or query; set TRUNKLINE_LDAP_BIND_DN and "
            "TRUNKLINE_LDAP_PASSWORD, and in the base DN write @ as %40 and ? as %3F"
        )
    ldaps = match[1].lower() == "ldaps"
    servers = tuple(_server(part, ldaps) for part in match[2].split(","))
    base = unquote(match[3], errors="surrogateescape")
    if not (base.isprintable() and _DN.fullmatch(base)):
        raise _refusal(
            "the URL does not end in a base DN; add one such as /ou=te,dc=example,dc=net"
        )
    return Url(text, servers, base)


def _server(text: str, ldaps: bool) -> Server:
    if match := _SERVER.fullmatch(text):
        port = int(match[3] or (636 if ldaps else 389))
        with suppress(ValueError):
            if 0 < port < 2**16:
                return Server(match[2] or str(IPv6Address(match[1])), port, ldaps)
    raise _refusal(f"the URL has a bad host or port; {_FORM}, with commas between replicas")


def _refusal(message: str) -> InputError:
    # The URL is not repeated, since it might hold a password.
    return InputError(message, "ldap://...")
