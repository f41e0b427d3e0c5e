"""Runs the command in its arguments, and prints its seconds and peak resident bytes.

Linux starts a child's peak memory at its parent's, so the parent must be as small as this script.
"""

import resource
import subprocess
import sys
import time


def main() -> int:
    started = time.perf_counter()
    status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - started
    unit = 1 if sys.platform == "darwin" else 1024
    print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit)
    return status


if __name__ == "__main__":
    sys.exit(main())
