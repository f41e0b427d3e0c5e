"""Reads the address that the API listens on."""

import ipaddress
import re
from typing import NamedTuple

from trunkline.model.units import quoted

_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:.]+)\]|([A-Za-z0-9_.-]{1,253})):([0-9]{1,5})")


class Address(NamedTuple):
    host: str
    """Without the brackets of IPv6."""
    port: int


def parse_listen(text: str) -> Address:
    """Raises ValueError."""
    found = _ADDRESS.fullmatch(text.strip())
    if not found or not _is_host(found[1], found[2]):
        advice = "write one such as 127.0.0.1:8780 or [::1]:8780"
        raise ValueError(f"{quoted(text)} is not HOST:PORT; {advice}")
    if int(found[3]) >= 2**16:
        raise ValueError(f"there is no port {found[3]}; write one up to 65535")
    return Address(found[1] or found[2], int(found[3]))


def _is_host(ipv6: str | None, name: str) -> bool:
    try:
        if ipv6:
            ipaddress.IPv6Address(ipv6)
        elif re.fullmatch(r"[0-9.]+", name):  # The resolver would take 127.1, or 0 for everywhere.
            ipaddress.IPv4Address(name)
        else:
            name.encode("idna")
    except ValueError:
        return False
    return True
