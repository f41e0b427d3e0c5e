"""The hidden folder: an index of revisions, and each content once, named by its SHA-256."""

import hashlib
import json
import os
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from trunkline.repository.files import is_policy_name
from trunkline.repository.store import Revision, Unavailable

FORMAT = 1
_MAX_BYTES = 64 * 2**20
_DIGEST = re.compile("[0-9a-f]{64}")
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, RecursionError)


class Record(NamedTuple):
    revision: Revision
    version: str
    """The digest of its listing."""


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def listing_of(contents: Mapping[str, bytes]) -> bytes:
    return json.dumps({name: digest(contents[name]) for name in sorted(contents)}).encode()


def index_of(records: Sequence[Record]) -> bytes:
    revisions = [
        {"number": x.number, "who": x.who, "when": x.when.isoformat(), "what": x.what, "files": key}
        for x, key in records
    ]
    return json.dumps({"format": FORMAT, "revisions": revisions}, indent=1).encode()


class History:
    """Reads only. Methods raise OSError, and Unavailable for what is damaged."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.home = folder / ".trunkline"
        self.index = self.home / "history.json"
        self.objects = self.home / "objects"

    def staging(self, number: int) -> Path:
        """Holds the files of a revision that are not in their places yet."""
        return self.home / f"staged-{number}"

    def records(self) -> list[Record]:
        try:
            index = json.loads(_read(self.index))
            if index["format"] != FORMAT:
                message = "this history is in a newer format; upgrade Trunkline"
                raise Unavailable(message, str(self.index))
            return [
                Record(
                    Revision(
                        int(x["number"]),
                        str(x["who"]),
                        datetime.fromisoformat(x["when"]),
                        str(x["what"]),
                    ),
                    _checked(x["files"]),
                )
                for x in index["revisions"]
            ]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except (*_DAMAGE, OverflowError):
            raise self._damaged(self.index) from None

    def listing(self, record: Record) -> dict[str, str]:
        """The digest of each file."""
        try:
            files = json.loads(_read(self.verified(record.version)))
            if not all(is_policy_name(name) and "/" not in name for name in files):
                raise ValueError
            return {name: _checked(key) for name, key in files.items()}
        except _DAMAGE:
            raise self._damaged(self.objects / record.version) from None

    def verified(self, key: str) -> Path:
        """The file with the content of this digest."""
        file = self.objects / key
        if not file.is_file() or digest(_read(file)) != key:
            raise self._damaged(file)
        return file

    def _damaged(self, file: Path) -> Unavailable:
        advice = f"restore it, or delete {self.home} to start a new history"
        return Unavailable(f"this part of the history is damaged; {advice}", str(file))


def _checked(key: str) -> str:
    if not _DIGEST.fullmatch(key):
        raise ValueError
    return key


def _read(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(min(os.fstat(stream.fileno()).st_size, _MAX_BYTES))
