"""The `note` action in each flow and bucket of ours, which says what it belongs to."""

import json
from enum import Enum
from typing import NamedTuple

from trunkline.routers.intent import Tunnel

MAX_NOTE_BYTES = 1000
_FORMAT = b"trunkline1"


class Common(Enum):
    """Flows that serve all tunnels that start at a switch, or all LSPs that end there."""

    ENTRY = 1
    EXIT = 2


Owner = str | Tunnel | Common
"""A text is an LSP's name."""


class Note(NamedTuple):
    owner: Owner
    part: str = ""
    """Tells an owner's groups apart."""
    lsp: str = ""
    """Where a bucket leads."""
    mbps: float = 0.0
    """A tunnel's bandwidth, in the flow that counts it."""

    def encoded(self) -> bytes:
        owner = self.owner.value if isinstance(self.owner, Common) else self.owner
        return _FORMAT + json.dumps([owner, *self[1:]], separators=(",", ":")).encode()

    def action(self) -> str:
        return f"note:{self.encoded().hex('.')}"


def read_note(digits: str) -> Note | None:
    """None for somebody else's."""
    data = bytes.fromhex(digits.replace(".", "")).rstrip(b"\0")
    try:
        fields = json.loads(data[len(_FORMAT) :]) if data.startswith(_FORMAT) else None
    except (ValueError, RecursionError):
        return None
    match fields:
        case [owner, str(part), str(lsp), float(mbps)] if 0 <= mbps < float("inf"):
            match owner:
                case str():
                    return Note(owner, part, lsp, mbps)
                case [str(), str(), str(), str()]:
                    return Note(Tunnel(*owner), part, lsp, mbps)
                case 1 | 2:
                    return Note(Common(owner), part, lsp, mbps)
    return None
