"""Policies in files and folders."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.source import Notes
from trunkline.formats.text import read_text, too_large
from trunkline.policy.diagnostics import Code, Diagnostic, Position
from trunkline.policy.limits import MAX_FILE_BYTES

_LDAP_URL = re.compile(r"(ldap[si]?)://", re.IGNORECASE)
HIDDEN_OR_EDITORS = (".", "#", "~")


def is_ldap_url(location: str) -> bool:
    return bool(_LDAP_URL.match(location))


def local_path(location: str) -> Path:
    if url := _LDAP_URL.match(location):
        # The rest of the URL is not repeated, since it might hold a password.
        raise InputError("a directory has no files; give a file or a folder", f"{url[1]}://...")
    if not location:
        raise InputError("the name of a policy is empty; give a policy file or a folder")
    return Path(location)


def is_policy_name(name: str) -> bool:
    """Whether a file of this name counts in a folder."""
    return name.lower().endswith(".policy") and not name.startswith(HIDDEN_OR_EDITORS)


def policy_files(locations: Sequence[str]) -> list[Path]:
    """The files in the order given, each once. A folder stands for its `*.policy` files, sorted."""
    files: dict[str, Path] = {}
    for location in locations:
        path = local_path(location)
        try:
            for file in files_at(path):
                files.setdefault(os.path.realpath(file), file)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", location) from None
    return list(files.values())


def files_at(path: Path) -> list[Path]:
    """Raises OSError."""
    if not path.is_dir():
        return [path]
    # A dangling link is kept, so that reading it fails and its rules do not vanish in silence.
    return sorted(x for x in path.iterdir() if is_policy_name(x.name) and not x.is_dir())


def text_or_fault(file: Path, notes: Notes) -> tuple[str, str] | Diagnostic:
    """The text and the name, or why the file is no policy. Raises InputError if it is not there."""
    try:
        return read_text(file, max_bytes=MAX_FILE_BYTES, notes=notes), str(file)
    except InputError as error:
        if not os.access(file, os.R_OK):
            raise
        is_large = error.message == too_large(str(file), MAX_FILE_BYTES).message
        message, _, advice = error.message.partition("; ")
        at = Position(str(file), error.line or 1, 1, "")
        code = Code.LIMIT if is_large else Code.SYNTAX
        return Diagnostic(code, at, message, advice or "check that it is the right file")


def no_rules_note(locations: Sequence[str]) -> str:
    hint = "" if all(map(is_ldap_url, locations)) else "; in a folder, only *.policy files are read"
    return f"{', '.join(locations)}: no rules found{hint}"
