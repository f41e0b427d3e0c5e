"""GET and walk with pysnmp, in plain values."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pyasn1.error import PyAsn1Error
from pyasn1.type import univ
from pysnmp.error import PySnmpError
from pysnmp.hlapi.v3arch import asyncio as hlapi
from pysnmp.proto import errind

from trunkline.formats.secret_files import read_secret
from trunkline.monitoring.health import SourceError
from trunkline.monitoring.settings import SnmpRouter
from trunkline.monitoring.snmp.interfaces import Oid

Value = int | str | None

MAX_INTERFACES = 20_000
_ROWS_PER_REQUEST = 20
_SHORTEST_PASSWORD = 8  # RFC 3414, section 11.2
_AUTH = {
    "MD5": hlapi.USM_AUTH_HMAC96_MD5,
    "SHA": hlapi.USM_AUTH_HMAC96_SHA,
    "SHA-224": hlapi.USM_AUTH_HMAC128_SHA224,
    "SHA-256": hlapi.USM_AUTH_HMAC192_SHA256,
    "SHA-384": hlapi.USM_AUTH_HMAC256_SHA384,
    "SHA-512": hlapi.USM_AUTH_HMAC384_SHA512,
}
_PRIVACY = {
    "none": hlapi.USM_PRIV_NONE,
    "DES": hlapi.USM_PRIV_CBC56_DES,
    "3DES": hlapi.USM_PRIV_CBC168_3DES,
    "AES": hlapi.USM_PRIV_CFB128_AES,
    "AES-192": hlapi.USM_PRIV_CFB192_AES_BLUMENTHAL,
    "AES-256": hlapi.USM_PRIV_CFB256_AES_BLUMENTHAL,
    "AES-192-C": hlapi.USM_PRIV_CFB192_AES,
    "AES-256-C": hlapi.USM_PRIV_CFB256_AES,
}


@dataclass(frozen=True)
class Credentials:
    """Routers with equal ones share an engine: it is dear, and holds one password per user."""

    user: str | None
    """None for version 2c."""
    protocols: tuple[str, str]
    secrets: tuple[bytes | None, ...] = field(repr=False)

    @staticmethod
    def read(router: SnmpRouter) -> "Credentials":
        def secret(path: Path | None, shortest: int = _SHORTEST_PASSWORD) -> bytes | None:
            return read_secret(path, shortest).encode() if path else None

        protocols = router.auth_protocol, router.privacy_protocol
        if router.version == "2c":
            return Credentials(None, protocols, (secret(router.community_file, 1),))
        privacy = None if router.privacy_protocol == "none" else router.privacy_password_file
        secrets = secret(router.auth_password_file), secret(privacy)
        return Credentials(router.user, protocols, secrets)


class Engine:
    """Make, use and close it within one event loop."""

    def __init__(self, credentials: Credentials) -> None:
        self.core = hlapi.SnmpEngine()
        if credentials.user is None:
            self.identity = hlapi.CommunityData("trunkline", credentials.secrets[0])
        else:
            auth, privacy = credentials.protocols
            self.identity = hlapi.UsmUserData(
                credentials.user.encode(), *credentials.secrets, _AUTH[auth], _PRIVACY[privacy]
            )

    def close(self) -> None:
        self.core.close_dispatcher()


class Session:
    def __init__(self, engine: Engine, router: SnmpRouter) -> None:
        self._engine, self._router = engine, router
        self._target: Any = None

    async def get(self, oids: Sequence[Oid]) -> list[Value]:
        """None for an object that the agent does not have."""
        answer = await self._ask(hlapi.get_cmd, oids)
        if [oid for oid, _ in answer] != list(oids):
            raise SourceError("the agent answered with other objects than were asked for")
        return [value for _, value in answer]

    async def texts(self, column: Oid) -> dict[int, str]:
        """A column of the interface tables, by ifIndex."""
        rows: dict[int, str] = {}
        last = column
        while len(rows) <= MAX_INTERFACES:
            answer = await self._ask(hlapi.bulk_cmd, [last], 0, _ROWS_PER_REQUEST)
            for oid, value in answer or [(last, None)]:
                if oid[:-1] != column or oid <= last:
                    return rows
                rows[oid[-1]], last = value if isinstance(value, str) else "", oid
        raise SourceError(f"the agent has more than {MAX_INTERFACES:,} interfaces")

    async def _ask(self, command: Any, oids: Sequence[Oid], *bulk: int) -> list[tuple[Oid, Value]]:
        router, engine = self._router, self._engine
        timeout_s, place = router.timeout.total_seconds(), f"{router.address} port {router.port}"
        silence = f"no answer from {place}; check the address, the route and the credentials"
        objects = [(univ.ObjectIdentifier(oid), univ.Null("")) for oid in oids]
        try:
            if self._target is None:
                udp = (
                    hlapi.Udp6TransportTarget if ":" in router.address else hlapi.UdpTransportTarget
                )
                self._target = await udp.create((router.address, router.port), timeout_s, 1)
            peers = engine.core, engine.identity, self._target, hlapi.ContextData()
            # pysnmp's timer ends the wait. This one is in case it loses the request.
            async with asyncio.timeout(4 * timeout_s + 2):
                fault, status, _, answer = await command(*peers, *bulk, *objects, lookupMib=False)
        except TimeoutError:
            raise SourceError(silence) from None
        except (PySnmpError, PyAsn1Error, OSError) as error:
            # The text may quote a key.
            raise SourceError(f"cannot ask {place}: {type(error).__name__}") from None
        if isinstance(fault, errind.RequestTimedOut):
            raise SourceError(silence)
        if fault or status:
            cause = fault or status.prettyPrint()
            raise SourceError(f"{place} refuses ({cause}); check the credentials and protocols")
        return [(tuple(oid), _plain(value)) for oid, value in answer]


def _plain(value: object) -> Value:
    if isinstance(value, univ.Integer):
        return int(value)
    if isinstance(value, univ.OctetString) and not isinstance(value, univ.Null):
        return bytes(value).decode(errors="replace").strip("\0 ")
    return None
