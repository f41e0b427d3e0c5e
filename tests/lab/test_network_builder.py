"""The lab's own tools, on flows that are written by hand, and `make lab`."""

import os
import pty
import re
import signal
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from lab.estate import LABS, remove_abandoned
from lab.network import Lab
from lab.switch import Switch
from lab.system import NAMESPACES, LabError, wait_for
from lab.taps import Taps
from lab.traffic import Stream

pytestmark = pytest.mark.lab
ROOT = Path(__file__).parents[2]


@pytest.fixture
def line(fit_for_a_lab, tmp_path):
    path = tmp_path / "network.yaml"
    path.write_text("links: [{from: C, to: B, capacity: 4M}, {from: B, to: A/1, capacity: 4M}]")
    return path


def program(lab):
    first, second = lab.ends["C->B"][0].interface, lab.ends["B->A/1"][0].interface
    push = "push_mpls:0x8847,set_field:100->mpls_label,set_field:5->mpls_tc"
    swap = "set_field:101->mpls_label"
    lab.switches["C"].ofctl("add-flow", f"ip,nw_src=192.0.2.0/24,actions={push},output:{first}")
    lab.switches["B"].ofctl("add-flow", f"mpls,mpls_label=100,actions={swap},output:{second}")
    lab.switches["A/1"].ofctl("add-flow", "mpls,actions=pop_mpls:0x0800,output:edge")


def remains(name):
    """Namespaces, the folder, and processes that were told of the folder."""
    found = [*NAMESPACES.glob(f"{name}*"), *LABS.glob(name)]
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            told = b"".join((process / part).read_bytes() for part in ("environ", "cmdline"))
            if bytes(LABS / name) in told:
                found.append(process)
    return found


def test_packets_are_counted_and_seen_through_a_cut_and_a_restart(line):
    with Lab(line) as lab, Taps(lab) as taps:

        def send(*sources):
            return Stream(lab, "C", "A/1", count=20, dscp=46, flows=2, sources=sources).complete()

        program(lab)
        stream = send("192.0.2.1", "198.51.100.1")
        assert stream.lost == list(range(1, 20, 2))
        assert taps.paths(stream) == dict.fromkeys(range(0, 20, 2), ("C->B", "B->A/1"))
        assert [hop.seen[1:] for hop in taps.hops(stream)[0]] == [((100,), 5, 46), ((101,), 5, 46)]

        lab.cut("B->A/1")
        stream = send("192.0.2.1")
        assert not stream.received
        assert {hop.link for hops in taps.hops(stream).values() for hop in hops} == {"C->B"}
        lab.mend("A/1->B")
        wait_for(lambda: send("192.0.2.1").received == 20, "the link to be back")

        lab.switches["B"].restart()
        assert not send("192.0.2.1").received
        program(lab)
        wait_for(lambda: send("192.0.2.1").received == 20, "the switch to be back")
        assert len(remains(lab.estate.folder.name)) >= 6 + 1 + 6
    assert not remains(lab.estate.folder.name)


def test_a_lab_that_fails_to_come_up_leaves_nothing(line, monkeypatch):
    monkeypatch.setattr(Switch, "start", lambda switch: switch.run("false"))
    lab = Lab(line)
    with pytest.raises(LabError, match="false` failed"), lab:
        pass
    assert not remains(lab.estate.folder.name)


@pytest.mark.parametrize("janitor_too", [False, True])
def test_a_killed_lab_is_removed(line, janitor_too):
    script = (
        "import pathlib, sys; from lab.network import Lab\n"
        "with Lab(pathlib.Path(sys.argv[1])) as lab:\n"
        f"    if {janitor_too}: lab.estate.janitor.kill()\n"
        "    print(lab.estate.folder.name, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
    with subprocess.Popen([sys.executable, "-c", script, line], **pipes) as owner:
        name = owner.stdout.readline().strip()
        assert name not in remove_abandoned()
        assert remains(name)
        owner.kill()
    if janitor_too:
        remove_abandoned()
    wait_for(lambda: not remains(name), "the lab to go")


def test_the_screen_shows_a_cut_and_ctrl_c_removes_the_lab(fit_for_a_lab):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    os.set_blocking(ours, False)
    mode, shown = termios.tcgetattr(theirs), bytearray()

    def see(pattern, seconds=60):
        def is_shown():
            with suppress(BlockingIOError):
                shown.extend(os.read(ours, 1 << 16))
            return re.search(pattern, shown.decode(errors="replace"))

        return wait_for(is_shown, pattern, seconds)

    terminal = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    owner = subprocess.Popen([sys.executable, "-m", "lab"], cwd=ROOT, **terminal)
    try:
        name = see(r"\[q\] quit[^/]*/run/([\w-]+)/", 400)[1]
        see("EF +100% +active +installed London-Amsterdam-Frankfurt")
        os.write(ours, b"c")
        see("Amsterdam-Frankfurt +down +down")
        assert remains(name)
        owner.send_signal(signal.SIGINT)
        see("The lab is removed")
        assert (owner.wait(), remains(name), termios.tcgetattr(theirs)) == (0, [], mode)
    finally:
        print(shown[-3000:].decode(errors="replace"))
        owner.kill()
        owner.wait()
        os.close(ours)
        os.close(theirs)
