"""Plan files and the inputs behind them. Equal content is stored once."""

import gzip
import hashlib
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from io import BytesIO
from typing import Literal

PublicRole = Literal["plan", "network", "demands", "used-demands", "policy", "bookings"]
Role = PublicRole | Literal["overlay"]
HeldRole = Literal["policy", "demands", "reacting-policy", "redimension"]

_FASTEST, _GZIP_HEADER, _CHUNK_BYTES = 1, 31, 2**20


@dataclass(frozen=True)
class StoredFile:
    name: str
    digest: str
    packed: bytes = field(repr=False)
    """In gzip format."""

    @staticmethod
    def of(name: str, chunks: Iterable[bytes]) -> "StoredFile":
        digest, packer = hashlib.sha256(), zlib.compressobj(_FASTEST, wbits=_GZIP_HEADER)
        packed = []
        for chunk in chunks:
            digest.update(chunk)
            packed.append(packer.compress(chunk))
        return StoredFile(name, digest.hexdigest(), b"".join([*packed, packer.flush()]))

    def content(self) -> bytes:
        return gzip.decompress(self.packed)

    def chunks(self) -> Iterator[bytes]:
        with gzip.open(BytesIO(self.packed)) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk


def attach(connection: sqlite3.Connection, plan: int, files: Mapping[Role, StoredFile]) -> None:
    for role, file in files.items():
        _add_blob(connection, file)
        row = plan, role, _storable(file.name), file.digest
        connection.execute("INSERT INTO plan_files VALUES (?, ?, ?, ?)", row)


def file_of(connection: sqlite3.Connection, plan: int, role: Role) -> StoredFile | None:
    query = "SELECT name, digest, content FROM plan_files JOIN blobs USING (digest)"
    row = connection.execute(f"{query} WHERE plan = ? AND role = ?", (plan, role)).fetchone()
    return StoredFile(*row) if row else None


def hold(connection: sqlite3.Connection, role: HeldRole, file: StoredFile | None) -> None:
    """Keeps an input that belongs to no plan, such as the last good policy."""
    connection.execute("DELETE FROM held_files WHERE role = ?", (role,))
    if file is not None:
        _add_blob(connection, file)
        row = role, _storable(file.name), file.digest
        connection.execute("INSERT INTO held_files VALUES (?, ?, ?)", row)
    drop_unused(connection)


def held(connection: sqlite3.Connection, role: HeldRole) -> StoredFile | None:
    query = "SELECT name, digest, content FROM held_files JOIN blobs USING (digest) WHERE role = ?"
    row = connection.execute(query, (role,)).fetchone()
    return StoredFile(*row) if row else None


def drop_unused(connection: sqlite3.Connection) -> None:
    used = "SELECT digest FROM plan_files UNION SELECT digest FROM held_files"
    connection.execute(f"DELETE FROM blobs WHERE digest NOT IN ({used})")


def _add_blob(connection: sqlite3.Connection, file: StoredFile) -> None:
    connection.execute("INSERT OR IGNORE INTO blobs VALUES (?, ?)", (file.digest, file.packed))


def _storable(name: str) -> str:
    """A file's name need not be valid Unicode."""
    return name.encode(errors="replace").decode()
