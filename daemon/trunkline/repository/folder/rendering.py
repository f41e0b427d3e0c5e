"""From a file to its group, and from a group to the bytes that its file should have."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from trunkline.errors import InputError
from trunkline.model.units import quoted
from trunkline.policy.diagnostics import Diagnostic
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.repository.content import tidy
from trunkline.repository.files import is_policy_name
from trunkline.repository.folder.scanning import File
from trunkline.repository.group_text import edited_text, group_text, parse_group
from trunkline.repository.store import Group


class Parsed(NamedTuple):
    file: File
    group: Group
    faults: list[Diagnostic]

    @staticmethod
    def of(name: str, file: File) -> "Parsed":
        if isinstance(file.text, Diagnostic):
            return Parsed(file, Group(name, ()), [file.text])
        return Parsed(file, *parse_group(name, file.text, str(file.path)))

    def says(self, group: Group) -> bool:
        """Whatever unnamed rules are called."""
        return not self.faults and _meaning(self.group) == _meaning(group)


def file_content(
    folder: Path,
    group: Group,
    now: Parsed | None,
    earlier: Parsed | None,
    wording: str | None = None,
) -> bytes:
    """`now` is the file, `earlier` a version of it, and `wording` the text that someone typed.

    What cannot be read back is refused.
    """
    if now and now.says(group) and wording in (None, now.file.text):
        return now.file.content
    # Without its last line break, it could look half saved.
    if (
        wording is None
        and earlier
        and earlier.says(group)
        and str(earlier.file.text).endswith("\n")
    ):
        return earlier.file.content
    name, group = group.name, tidy(group)
    if not is_policy_name(name) or "/" in name or not (now or name.isprintable()):
        raise InputError(f"{quoted(name)} cannot name a policy file; rename it", str(folder))
    path = str(folder / name)
    for text in _layouts(group, now) if wording is None else [wording]:
        # An empty file would look half saved.
        content = _encoded(text or "\n", now.file if now else None)
        if len(content) > MAX_FILE_BYTES:
            size = f"{MAX_FILE_BYTES >> 20} MiB"
            raise InputError(f"would be larger than {size}, which is the limit; split it", path)
        if Parsed.of(name, File(folder / name, content, text)).says(group):
            return content
    raise InputError("would read differently once written; put unusual names in quotes", path)


def _layouts(group: Group, now: Parsed | None) -> Iterator[str]:
    """A file in the standard layout stays in it, and another keeps its own where it can."""
    if now and not now.faults and now.file.text != group_text(now.group):
        yield edited_text(group, now.group, str(now.file.text))
    yield group_text(group)


def _encoded(text: str, like: File | None) -> bytes:
    """A legacy code page is only a guess, so its bytes are kept instead of being converted."""
    if like is None:
        return text.encode()
    is_legacy = not like.content.isascii() and str(like.text).replace("\n", "") == (
        like.content.translate(None, b"\r\n").decode("cp1252", errors="replace")
    )
    text = text.replace("\n", "\r\n") if b"\r\n" in like.content else text
    with suppress(UnicodeEncodeError):
        if is_legacy:
            return text.encode("cp1252")
    return text.encode()


def _meaning(group: Group) -> object:
    return [(rule.statement, rule.enabled) for rule in group.rules], group.below
