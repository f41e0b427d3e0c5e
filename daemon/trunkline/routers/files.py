"""The default driver: it writes each router's intent to a file, and tells no router anything."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from trunkline.errors import InputError
from trunkline.formats.atomic import write_atomically
from trunkline.routers.driver import Abilities, Change, DeviceError, Refusals, Report
from trunkline.routers.intent import Intent, Lsp, Queue, Split

_START = b'{"trunkline": "intent", "format": '
_FORMAT = 1


def file_name(node: str) -> str:
    """The hash keeps apart names that differ only in case, or in characters that are left out."""
    digits = hashlib.sha256(node.encode(errors="surrogatepass")).hexdigest()[:12]
    return f"{re.sub('[^A-Za-z0-9]+', '_', node)[:48]}-{digits}.json"


class FilesDriver:
    """One serves any number of routers, each from a thread of its own."""

    abilities = Abilities(backups=True, prefixes=True, queues=True, writes_only=True)

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._written: dict[str, tuple[object, ...]] = {}

    def objection(self, intent: Intent, split: Split) -> None:
        return None

    def read(self, intent: Intent, known: Mapping[str, Lsp]) -> Report:
        return Report()

    def apply(self, intent: Intent, change: Change) -> Refusals:
        path = self._directory / file_name(intent.node)
        try:
            if self._written.get(intent.node) != (intent.splits, intent.queues, _stamp(path)):
                _write(path, _content(intent))
                self._written[intent.node] = intent.splits, intent.queues, _stamp(path)
        except OSError as error:
            raise DeviceError(f"{path} cannot be written: {error.strerror or error}") from None
        except InputError as error:
            raise DeviceError(str(error)) from None
        return {}

    def counters(self, intent: Intent) -> None:
        return None

    def close(self) -> None:
        self._written.clear()


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        found = path.lstat()
    except FileNotFoundError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns


def _write(path: Path, content: bytes) -> None:
    if _stamp(path):
        old = b""
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                old = file.read(len(content) + 1)
        if old == content:
            return
        if not old.startswith(_START):
            raise DeviceError(f"{path} was not written by Trunkline; move it away")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, [content])


def _content(intent: Intent) -> bytes:
    """A line for each tunnel and each link, so that `diff` shows what changed."""
    tunnels = [json.dumps(_tunnel(intent.splits[one])) for one in sorted(intent.splits)]
    links = [
        json.dumps({"id": link, "queues": list(map(_queue, queues))})
        for link, queues in sorted(intent.queues.items())
    ]
    lists = (",\n".join(lines) for lines in (tunnels, links))
    text = '{}, "router": {},\n"tunnels": [\n{}\n],\n"links": [\n{}\n]}}\n'
    return _START + text.format(_FORMAT, json.dumps(intent.node), *lists).encode()


def _tunnel(split: Split) -> dict[str, Any]:
    shares = {one.lsp.name: one for one in split.shares}
    lsps = [
        {
            "name": name,
            "links": lsp.links,
            "bandwidth_mbps": lsp.bandwidth_mbps,
            "rule": lsp.rule,
            "share": share.fraction if (share := shares.get(name)) else 0.0,
            "backup": share.backup.name if share and share.backup else None,
        }
        for name, lsp in split.lsps.items()
    ]
    prefixes = [
        {"prefix": prefix, "lsps": [lsp.name for lsp in bound]} for prefix, bound in split.prefixes
    ]
    _, egress, traffic_class, name = split.tunnel
    ends = {"to": egress, "class": traffic_class, "name": name or None}
    return {**ends, "lsps": lsps, "prefixes": prefixes}


def _queue(queue: Queue) -> dict[str, Any]:
    fields = queue._asdict()
    return {"class": fields.pop("traffic_class"), **fields}
