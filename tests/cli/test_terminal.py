import io
import signal
import subprocess
import sys

from trunkline.cli.progress_line import ProgressLine
from trunkline.cli.terminal import table
from trunkline.model.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def drawn_on(stream, seconds):
    with ProgressLine(stream, iter([0, *seconds]).__next__) as line:
        for number in range(len(seconds)):
            line.update(Progress("balancing", number, 0.02))
    return stream.getvalue()


def test_progress_shows_only_on_a_terminal_and_only_in_a_long_run():
    assert drawn_on(io.StringIO(), [0.5, 5]) == ""
    assert drawn_on(Terminal(), [0.2, 0.5]) == ""


def test_progress_is_redrawn_sparingly_and_wiped_at_the_end():
    text = "5 s: balancing, round 1, gap 2%"
    assert drawn_on(Terminal(), [0.5, 5, 5.01]) == f"\r{text}\r{text}\r{' ' * len(text)}\r"


def test_tables_align_wide_letters_and_spell_out_escapes():
    assert table([("東京", "1"), ("\x1b[m", "22")], right=[1]) == ["東京     1", "\\x1b[m  22"]


def test_a_signal_during_a_write_removes_the_unfinished_file(tmp_path):
    program = """
import pathlib, signal
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.formats.atomic import write_atomically
with cleaning_up_on_signals():
    write_atomically(pathlib.Path("plan.json"), map(signal.raise_signal, [signal.SIGTERM]))
"""
    result = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (result.returncode, result.stderr) == (-signal.SIGTERM, b"")
    assert list(tmp_path.iterdir()) == []
