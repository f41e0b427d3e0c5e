"""Creates a site from the example."""

import os
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

from trunkline.errors import InputError
from trunkline.formats.atomic import explaining_write_errors, temporary_beside
from trunkline.resources import EXAMPLE_SITE, bundled

SITE_ENTRIES = ("trunkline.toml", "network.yaml", "demands.csv", "policies")


def create_site(folder: Path) -> None:
    """Writes all of the site or none of it, and overwrites nothing."""
    with explaining_write_errors(folder), ExitStack() as undo:
        if folder.exists() and not folder.is_dir():
            raise InputError("is a file; name a folder for the site", str(folder))
        if taken := [name for name in SITE_ENTRIES if os.path.lexists(folder / name)]:
            message = f"already has {', '.join(taken)}; name another folder, or move that away"
            raise InputError(message, str(folder))
        for step in (*reversed(folder.parents), folder):
            if not step.exists():
                step.mkdir()
                undo.callback(_remove_if_empty, step)
        # The configuration comes last, so that even a killed run leaves no site that starts.
        for name in reversed(SITE_ENTRIES):
            staged = temporary_beside(folder / name)
            undo.callback(_remove, staged)
            _copy(bundled(EXAMPLE_SITE) / name, staged)
            staged.rename(folder / name)
            undo.callback(_remove, folder / name)
        undo.pop_all()


def _copy(source: Path, target: Path) -> None:
    """Copies content and not modes, since the installation may be read-only."""
    if source.is_dir():
        target.mkdir()
        for entry in source.iterdir():
            _copy(entry, target / entry.name)
    else:
        shutil.copyfile(source, target)


def _remove(path: Path) -> None:
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
