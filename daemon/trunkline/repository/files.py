"""Policies in files and folders."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.text import read_text, too_large
from trunkline.policy.diagnostics import Code, Diagnostic, Position
from trunkline.policy.limits import MAX_FILE_BYTES

_LDAP_URL = re.compile(r"(ldap[si]?)://", re.IGNORECASE)
_HIDDEN_OR_EDITORS = (".", "#", "~")


def policy_files(locations: Sequence[str]) -> list[Path]:
    """The files in the order given, each once. A folder stands for its `*.policy` files, sorted."""
    files: dict[str, Path] = {}
    for location in locations:
        if url := _LDAP_URL.match(location):
            # The rest of the URL is not repeated, since it might hold a password.
            message = "LDAP repositories are not supported yet; give a policy file or a folder"
            raise InputError(message, f"{url[1]}://...")
        if not location:
            raise InputError("the name of a policy is empty; give a policy file or a folder")
        path = Path(location)
        try:
            for file in _in_folder(path) if path.is_dir() else [path]:
                files.setdefault(os.path.realpath(file), file)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", location) from None
    return list(files.values())


def read_policy_file(file: Path) -> str:
    return read_text(file, max_bytes=MAX_FILE_BYTES)


def text_or_fault(file: Path) -> tuple[str, str] | Diagnostic:
    """The text and the name, or why the file is no policy. Raises InputError if it is not there."""
    try:
        return read_policy_file(file), str(file)
    except InputError as error:
        if not os.access(file, os.R_OK):
            raise
        is_large = error.message == too_large(str(file), MAX_FILE_BYTES).message
        message, _, advice = error.message.partition("; ")
        at = Position(str(file), error.line or 1, 1, "")
        code = Code.LIMIT if is_large else Code.SYNTAX
        return Diagnostic(code, at, message, advice or "check that it is the right file")


def _in_folder(folder: Path) -> list[Path]:
    # A dangling link is kept, so that reading it fails and its rules do not vanish in silence.
    return sorted(
        entry
        for entry in folder.iterdir()
        if entry.suffix.lower() == ".policy"
        and not entry.name.startswith(_HIDDEN_OR_EDITORS)
        and not entry.is_dir()
    )
