"""Reads the communities, passwords and tokens that the settings name."""

from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.text import read_text

_MAX_BYTES = 2**14


def read_secret(path: Path, shortest: int = 1) -> str:
    """The file's one line, without the space around it. No error repeats it."""
    secret = read_text(path, max_bytes=_MAX_BYTES).strip()
    if not secret or "\n" in secret:
        raise InputError("write the secret on one line, and nothing else", str(path), 1)
    if len(secret.encode()) < shortest:
        raise InputError(f"the secret is too short; it needs {shortest} characters", str(path), 1)
    return secret
