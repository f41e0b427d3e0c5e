"""Usage, as root: confine.py UNIT WRITABLE_FOLDER... -- COMMAND...

Runs a command under the parts of a unit's sandbox that need no running systemd: an unprivileged
user, a read-only system, and the filters on system calls and address families.
"""

import ctypes
import errno
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

NOBODY = 65534
ALLOW, KILL, FAIL_WITH, EQUALS = 0x7FFF0000, 0x80000000, 0x50000, 4
NEW_MOUNTS, NO_NEW_PRIVILEGES = 0x20000, 38


def allowed_calls(unit):
    command = ["systemd-analyze", "syscall-filter"]
    listing = subprocess.check_output(command, text=True, stderr=subprocess.DEVNULL)
    blocks = (re.sub("#.*", "", block).split() for block in listing.split("\n\n"))
    groups = {block[0]: block[1:] for block in blocks if block and block[0].startswith("@")}

    def expand(names):
        return set().union(*(expand(groups[name]) if name in groups else {name} for name in names))

    allowed = expand(["@default"])
    for denies, names in re.findall(r"(?m)^SystemCallFilter=(~?)(.*)", unit):
        allowed = allowed - expand(names.split()) if denies else allowed | expand(names.split())
    return allowed


def load_filters(calls, families):
    """A forbidden call kills, where the unit only makes it fail, so that none goes unnoticed."""
    seccomp = ctypes.CDLL("libseccomp.so.2")
    seccomp.seccomp_init.restype = ctypes.c_void_p
    number = seccomp.seccomp_syscall_resolve_name
    by_family = ctypes.c_void_p(seccomp.seccomp_init(ALLOW))
    for family in set(range(64)) - families:
        first_argument_is = (ctypes.c_uint32 * 6)(0, EQUALS, family, 0, 0, 0)
        refusal = FAIL_WITH | errno.EAFNOSUPPORT
        seccomp.seccomp_rule_add_array(by_family, refusal, number(b"socket"), 1, first_argument_is)
    by_call = ctypes.c_void_p(seccomp.seccomp_init(KILL))
    for call in calls:
        seccomp.seccomp_rule_add_array(by_call, ALLOW, number(call.encode()), 0, None)
    assert seccomp.seccomp_load(by_family) == seccomp.seccomp_load(by_call) == 0


def hide_private_folders(installation):
    """As ProtectHome=tmpfs with BindReadOnlyPaths does, for an installation in root's home."""
    opened = {path: os.open(path, os.O_PATH) for path in installation}
    for path, descriptor in opened.items():
        for parent in reversed(path.parents):
            if parent.exists() and not parent.stat().st_mode & 0o001:
                subprocess.check_call(["mount", "-t", "tmpfs", "-o", "mode=755", "none", parent])
        path.mkdir(parents=True, exist_ok=True)
        bind = ["mount", "--no-canonicalize", "-o", "bind,ro", f"/proc/self/fd/{descriptor}", path]
        subprocess.check_call(bind, pass_fds=[descriptor])


def main(unit_file, *arguments):
    split, unit = arguments.index("--"), Path(unit_file).read_text()
    calls = allowed_calls(unit)
    names = re.search(r"(?m)^RestrictAddressFamilies=(.*)", unit)[1].split()
    libc = ctypes.CDLL(None)
    assert libc.unshare(NEW_MOUNTS) == 0
    subprocess.check_call(["mount", "--make-rprivate", "/"])
    os.umask(0o022)
    installation = Path(__file__).resolve().parents[2], Path(sys.prefix), Path(sys.base_prefix)
    hide_private_folders(installation)
    for folder in arguments[:split]:
        os.chown(folder, NOBODY, NOBODY)
        subprocess.check_call(["mount", "--bind", folder, folder])
    subprocess.check_call(["mount", "-o", "remount,bind,ro", "/"])
    os.setgroups([])
    os.setgid(NOBODY)
    os.setuid(NOBODY)
    assert libc.prctl(NO_NEW_PRIVILEGES, 1, 0, 0, 0) == 0
    load_filters(calls, {getattr(socket, name) for name in names})
    os.execv(arguments[split + 1], arguments[split + 1 :])


if __name__ == "__main__":
    main(*sys.argv[1:])
