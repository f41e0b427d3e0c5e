"""The bytes that a group's file should have."""

from collections.abc import Iterator
from pathlib import Path

from trunkline.errors import InputError
from trunkline.model.units import quoted
from trunkline.policy.limits import MAX_FILE_BYTES
from trunkline.repository.content import tidy
from trunkline.repository.files import is_policy_name
from trunkline.repository.folder.scanning import File
from trunkline.repository.group_text import edited_text, group_text, parse_group
from trunkline.repository.store import Group


def file_content(folder: Path, group: Group, file: File | None, old: Group | None) -> bytes:
    """`old` is what `file` says, if it has no faults. What cannot be read back is refused."""
    if file and old and _meaning(old) == _meaning(group):
        return file.content
    name, group = group.name, tidy(group)
    if not is_policy_name(name) or "/" in name or not (file or name.isprintable()):
        raise InputError(f"{quoted(name)} cannot name a policy file; rename it", str(folder))
    path = str(folder / name)
    line_end = "\r\n" if file and b"\r\n" in file.content else "\n"
    for text in _layouts(group, file, old):
        # An empty file would look half saved.
        content = (text or "\n").replace("\n", line_end).encode()
        if len(content) > MAX_FILE_BYTES:
            size = f"{MAX_FILE_BYTES >> 20} MiB"
            raise InputError(f"would be larger than {size}, which is the limit; split it", path)
        read_back, faults = parse_group(name, text, path)
        if not faults and _meaning(read_back) == _meaning(group):
            return content
    raise InputError("would read differently once written; put unusual names in quotes", path)


def _layouts(group: Group, file: File | None, old: Group | None) -> Iterator[str]:
    """A file in the standard layout stays in it, and another keeps its own where it can."""
    if file and old and isinstance(file.text, str) and file.text != group_text(old):
        yield edited_text(group, old, file.text)
    yield group_text(group)


def _meaning(group: Group) -> object:
    return [(rule.statement, rule.enabled) for rule in group.rules], group.below
