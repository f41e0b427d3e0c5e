"""What the figures were measured on."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

import trunkline

_LIBRARIES = ("numba", "numpy", "scipy", "highspy")


def describe_machine() -> str:
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return (
        f"- Machine: {_processor()}, {os.cpu_count()} cores, {memory / 1e9:.0f} GB, "
        f"{platform.system()} {platform.machine()}\n"
        f"- Software: Trunkline {trunkline.__version__}, Python {platform.python_version()}, "
        f"{libraries}"
    )


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    for line in info.read_text().splitlines() if info.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
