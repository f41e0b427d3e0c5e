"""Makes, recognises and revokes tokens."""

import hashlib
import hmac
import os
import re
import secrets
import threading
from contextlib import suppress
from pathlib import Path

from trunkline.formats.atomic import explaining_write_errors, temporary_beside
from trunkline.model.units import quoted
from trunkline.service.journal import Journal
from trunkline.service.refusals import NotFound, Refused
from trunkline.service.store import tokens
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.tokens import Role, Token

FIRST_NAME, FIRST_FILE = "admin", "admin.token"
MOST_TOKENS = 1000

_SHAPE = re.compile(r"trunkline_[0-9a-f]{64}")


class Keyring:
    def __init__(self, journal: Journal) -> None:
        self._journal, self._lock = journal, threading.Lock()
        with journal.database.reading() as connection:
            self.tokens = {token.name: token for token in tokens.every(connection)}
            """Replaced and never changed, so that it can be read from any thread."""

    def holder_of(self, secret: str) -> Token | None:
        digest, known = _digest(secret), self.tokens.values()
        return next((one for one in known if hmac.compare_digest(one.digest, digest)), None)

    def create(self, user: str, name: str, role: Role) -> tuple[Token, str]:
        """Also returns the secret, which cannot be had again."""
        with self._lock:
            if name.casefold() in {FIRST_NAME, *map(str.casefold, self.tokens)}:
                raise Refused(f"there is a token named {quoted(name)}; choose another name")
            if len(self.tokens) >= MOST_TOKENS:
                raise Refused(f"there are {MOST_TOKENS:,} tokens already; revoke one first")
            secret = _new_secret()
            token = Token(name, role, _digest(secret), self._journal.clock())
            text = f"Created the {role} token {name}."
            self._store(token, Decision(Kind.TOKEN, text, "request", user=user))
        return token, secret

    def revoke(self, user: str, name: str) -> Decision:
        if name == FIRST_NAME:
            raise Refused(f"to replace this token, delete {FIRST_FILE} and restart the daemon")
        decision = Decision(Kind.TOKEN, f"Revoked the token {name}.", "request", user=user)
        with self._lock:
            if name not in self.tokens:
                raise NotFound(f"there is no token named {quoted(name)}")
            with self._journal.recording() as transaction:
                tokens.remove(transaction.connection, name)
                transaction.decisions.append(decision)
            self._forget(name)
        return decision

    def follow_first_file(self, folder: Path) -> None:
        """The file is written first and the database follows it, so a kill between is harmless.

        Raises InputError, and a token that is no longer in the file is void even then.
        """
        path = folder / FIRST_FILE
        secret = _read_secret(path)
        holder = self.holder_of(secret) if secret else None
        if holder and holder.name == FIRST_NAME:
            return
        self._forget(FIRST_NAME)
        if holder or not secret:
            _write_secret(path, secret := _new_secret())
        token = Token(FIRST_NAME, "admin", _digest(secret), self._journal.clock())
        self._store(token, Decision(Kind.TOKEN, f"The token {FIRST_NAME} is in {path}.", "start"))

    def _store(self, token: Token, decision: Decision) -> None:
        with self._journal.recording() as transaction:
            tokens.put(transaction.connection, token)
            transaction.decisions.append(decision)
        self.tokens = self.tokens | {token.name: token}

    def _forget(self, name: str) -> None:
        self.tokens = {key: token for key, token in self.tokens.items() if key != name}


def _new_secret() -> str:
    return f"trunkline_{secrets.token_hex(32)}"


def _digest(secret: str) -> str:
    """256 random bits cannot be guessed, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


def _read_secret(path: Path) -> str | None:
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        if _SHAPE.fullmatch(text := file.read(200).strip()):
            return text
    return None


def _write_secret(path: Path, secret: str) -> None:
    """Unlike `write_atomically`, it inherits no mode and follows no link."""
    temporary = temporary_beside(path)
    try:
        with explaining_write_errors(path):
            descriptor = os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
            with os.fdopen(descriptor, "w") as file:
                print(secret, file=file, flush=True)
                os.fsync(descriptor)
            temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
