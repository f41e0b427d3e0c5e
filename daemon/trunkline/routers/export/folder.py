"""A folder with one file for each router."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from trunkline.formats.atomic import check_writable, explaining_write_errors, write_atomically
from trunkline.model.lsp_names import router_safe
from trunkline.routers.export.dialect import digits_of

_STEM_CHARACTERS = 60


def write_folder(
    folder: Path, texts: Mapping[str, str], routers: Iterable[str], inputs: Sequence[Path]
) -> None:
    """`routers` are all of the network's, so that a file's name is the same for any choice."""
    names = _file_names(routers)
    with explaining_write_errors(folder):
        folder.mkdir(exist_ok=True)
    for router in texts:
        check_writable(folder / names[router], inputs)
    for router, text in texts.items():
        write_atomically(folder / names[router], [text.encode()])


def _file_names(routers: Iterable[str]) -> dict[str, str]:
    """Names that come out alike, even on a file system that ignores case, each get a hash."""
    stems = {
        router: "-".join(router_safe(part, _STEM_CHARACTERS) for part in router.split("-"))
        for router in routers
    }
    uses = Counter(stem[:_STEM_CHARACTERS].lower() for stem in stems.values())
    names = {}
    for router, whole in stems.items():
        stem = whole[:_STEM_CHARACTERS]
        names[router] = (
            f"{stem}.conf" if uses[stem.lower()] == 1 else f"{stem}.{digits_of(router)}.conf"
        )
    return names
