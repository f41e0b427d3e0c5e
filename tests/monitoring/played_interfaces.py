"""A pass_persist program for snmpd: serves the interfaces that a JSON file describes."""

import json
import sys
import time
from pathlib import Path

IF_ENTRY, IF_X_ENTRY = (1, 3, 6, 1, 2, 1, 2, 2, 1), (1, 3, 6, 1, 2, 1, 31, 1, 1, 1)


def objects(file, root):
    found = {}
    for index, one in json.loads(file.read_text()).items():
        sent = int((time.monotonic() - one["since"]) * one["mbps"] * 1e6 / 8)
        for column, value in {
            (*IF_ENTRY, 2): ("string", f"Port {one['name']}"),
            (*IF_ENTRY, 8): ("integer", one["status"]),
            (*IF_X_ENTRY, 1): ("string", one["name"]),
            (*IF_X_ENTRY, 6): ("counter64", sent // 2),
            (*IF_X_ENTRY, 10): ("counter64", (one["octets"] + sent) % 2**64),
            (*IF_X_ENTRY, 15): ("gauge", 1000),
            (*IF_X_ENTRY, 18): ("string", one["alias"]),
            (*IF_X_ENTRY, 19): ("timeticks", one["discontinuity"]),
        }.items():
            if column[:-1] == root:
                found[*column, int(index)] = value
    return found


def serve(file, root):
    while command := input():
        if command == "PING":
            print("PONG", flush=True)
            continue
        oid, known = tuple(map(int, input().strip(".").split("."))), objects(file, root)
        if command == "getnext":
            oid = min((other for other in known if other > oid), default=None)
        lines = [".".join(map(str, ("", *oid))), *known[oid]] if oid in known else ["NONE"]
        print(*lines, sep="\n", flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]), tuple(map(int, sys.argv[2].split("."))))
