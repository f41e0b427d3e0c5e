"""How to reach and trust a directory."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.text import read_text
from trunkline.model.units import parse_duration, quoted

_PREFIX = "TRUNKLINE_LDAP_"
_DEFAULT_TIMEOUT_S = 5.0
_LONGEST_TIMEOUT_S = 3600
_MAX_PASSWORD_BYTES = 4096
_SWITCH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


@dataclass(frozen=True)
class LdapOptions:
    bind_dn: str | None = None
    """None binds anonymously."""
    password: str | None = field(default=None, repr=False)
    password_file: Path | None = None
    ca_file: Path | None = None
    """Replaces the system's authorities."""
    timeout_s: float = _DEFAULT_TIMEOUT_S
    allow_cleartext: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.timeout_s <= _LONGEST_TIMEOUT_S:
            raise InputError("the LDAP timeout is out of range; write one above 0s and up to 1h")

    @classmethod
    def from_environment(
        cls,
        environment: Mapping[str, str] = os.environ,
        *,
        bind_dn: str | None = None,
        password_file: Path | None = None,
        ca_file: Path | None = None,
        timeout_s: float | None = None,
        allow_cleartext: bool | None = None,
    ) -> "LdapOptions":
        """Each argument that is not None takes the place of its variable. Raises InputError."""

        def variable(name: str) -> str:
            return environment.get(_PREFIX + name, "").strip()

        def path(name: str) -> Path | None:
            return Path(variable(name)) if variable(name) else None

        return cls(
            bind_dn or variable("BIND_DN") or None,
            None if password_file else environment.get(_PREFIX + "PASSWORD"),
            password_file or path("PASSWORD_FILE"),
            ca_file or path("CA_FILE"),
            _timeout(variable("TIMEOUT")) if timeout_s is None else timeout_s,
            _switch(variable("ALLOW_CLEARTEXT")) if allow_cleartext is None else allow_cleartext,
        )

    def current_password(self) -> bytes | None:
        """Reads the file anew, so that it can be rotated. None for an anonymous bind."""
        password = self.password
        if self.password_file:
            if password:
                raise InputError(f"both {_PREFIX}PASSWORD and a password file are set; keep one")
            text = read_text(self.password_file, max_bytes=_MAX_PASSWORD_BYTES)
            password = text.partition("\n")[0]
        if self.bind_dn is None:
            if password is None:
                return None
            raise InputError(f"an LDAP password is set but no account; set {_PREFIX}BIND_DN")
        if not password:
            # A server would take this for an anonymous bind, and report success.
            message = f"the password for {quoted(self.bind_dn)} is empty"
            if self.password_file:
                raise InputError(f"{message}; write it in this file", str(self.password_file))
            raise InputError(f"{message}; set {_PREFIX}PASSWORD or {_PREFIX}PASSWORD_FILE")
        return password.encode(errors="surrogateescape")


def _timeout(text: str) -> float:
    try:
        return parse_duration(text) if text else _DEFAULT_TIMEOUT_S
    except ValueError as error:
        raise InputError(str(error), f"{_PREFIX}TIMEOUT") from None


def _switch(text: str) -> bool:
    if text and text.lower() not in _SWITCH:
        message = f"{quoted(text)} is not a choice; write true or false"
        raise InputError(message, f"{_PREFIX}ALLOW_CLEARTEXT")
    return _SWITCH.get(text.lower(), False)
