import errno
import os
import stat

import pytest

from trunkline.errors import InputError
from trunkline.formats.atomic import check_writable, write_atomically


def test_the_old_content_stays_until_the_new_is_whole(tmp_path):
    path = tmp_path / "plan.json"
    path.write_bytes(b"old")

    def chunks():
        yield b"new " * 100_000
        assert path.read_bytes() == b"old"
        yield b"end"

    write_atomically(path, chunks())
    assert path.read_bytes() == b"new " * 100_000 + b"end"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised):
    path = tmp_path / "plan.json"
    path.write_bytes(b"old")

    def chunks():
        yield b"half"
        raise failure

    with pytest.raises(raised):
        write_atomically(path, chunks())
    assert path.read_bytes() == b"old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_new_file_follows_the_umask_and_an_old_one_keeps_its_mode(tmp_path):
    path = tmp_path / "plan.json"
    umask = os.umask(0o027)
    try:
        write_atomically(path, [b"1"])
    finally:
        os.umask(umask)
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    path.chmod(0o600)
    write_atomically(path, [b"2"])
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_symbolic_link_stays_a_link(tmp_path):
    link = tmp_path / "current.json"
    link.symlink_to("monday.json")
    write_atomically(link, [b"plan"])
    assert link.is_symlink()
    assert (tmp_path / "monday.json").read_bytes() == b"plan"


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        check_writable(pipe)
        write_atomically(pipe, [b"plan"])
        assert reader.read() == b"plan"
    assert pipe.is_fifo()


def test_paths_that_cannot_be_written_are_refused(tmp_path):
    network = tmp_path / "network.yaml"
    network.write_text("links: []")
    (tmp_path / "alias").symlink_to(network)
    (tmp_path / "loop").symlink_to("loop")
    before = set(tmp_path.iterdir())
    for name, reason in {
        ".": "is a folder",
        "absent/plan.json": "create its folder",
        "network.yaml/plan.json": "Not a directory",
        "alias": "also an input",
        "loop": "symbolic links",
        "x" * 300: "too long",
    }.items():
        with pytest.raises(InputError, match=reason):
            check_writable(tmp_path / name, [network])
    check_writable(tmp_path / "plan.json", [network, tmp_path / "absent.csv"])
    assert set(tmp_path.iterdir()) == before
