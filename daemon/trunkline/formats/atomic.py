"""Writes a file so that a reader, or a crash, finds the old content or the new and nothing else."""

import errno
import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from trunkline.errors import InputError

_STANDARD_OUTPUT = 1


def write_atomically(path: Path, chunks: Iterable[bytes]) -> None:
    """Follows symbolic links, and writes straight to what cannot be replaced, such as a pipe."""
    with explaining_write_errors(path):
        if is_standard_output(path):
            with os.fdopen(_STANDARD_OUTPUT, "wb", closefd=False) as output:
                output.writelines(chunks)
        elif _is_stream(path):
            with path.open("wb") as stream:
                stream.writelines(chunks)
        else:
            _replace(_real(path), chunks)


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuses, before any long work, a path that cannot be written or that names an input."""
    with explaining_write_errors(path):
        if path.is_dir():
            raise InputError("is a folder; give the name of a file to write", str(path))
        if is_standard_output(path):
            return
        if path.is_file() and any(_same_file(path, given) for given in inputs):
            raise InputError("is also an input and would be lost; write elsewhere", str(path))
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not _is_stream(path):
            trial = temporary_beside(_real(path))
            trial.touch(exist_ok=False)
            trial.unlink()


def is_standard_output(path: Path) -> bool:
    """Whether `path` leads to the file or pipe that standard output is redirected to."""
    try:
        found = path.stat()
        same = os.path.samestat(found, os.fstat(_STANDARD_OUTPUT))
    except OSError:
        return False
    return same and not stat.S_ISCHR(found.st_mode)


def temporary_beside(path: Path) -> Path:
    """An unused hidden name in the same folder, from where a rename is atomic."""
    return path.with_name(f".trunkline-{os.urandom(6).hex()}.tmp")


@contextmanager
def explaining_write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except FileNotFoundError:
        raise InputError("cannot be written: create its folder first", str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from None


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    temporary = temporary_beside(target)
    try:
        with temporary.open("xb") as file:
            _inherit_access(file.fileno(), target)
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()
    sync_folder(target.parent)


def _inherit_access(descriptor: int, replaced: Path) -> None:
    # There may be no old file, and only root may give a file away.
    with suppress(OSError):
        old = replaced.stat()
        os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
        os.fchown(descriptor, old.st_uid, old.st_gid)


def sync_folder(folder: Path) -> None:
    # The file is in place by now, and some file systems cannot sync a folder.
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _is_stream(path: Path) -> bool:
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except FileNotFoundError:
        return False


def _same_file(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return False


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))
