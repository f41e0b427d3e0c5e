"""Every LSP that a router may hold, with its labels. It is stored before any router hears of it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Protocol

from trunkline.routers.intent import Lsp, Tunnel
from trunkline.routers.labels import Labels

Record = dict[str, Any]
_FORMAT = 1


class Ledger(Protocol):
    """JSON records by name, which outlast a restart."""

    def read(self) -> Mapping[str, Record]: ...

    def write(self, changes: Mapping[str, Record | None]) -> None:
        """All or nothing. None removes a record."""


class Register:
    def __init__(self, ledger: Ledger, labels: range) -> None:
        self._ledger, self._labels = ledger, Labels(labels)
        self.lsps: dict[str, Lsp] = {}
        self.at: defaultdict[str, dict[str, Lsp]] = defaultdict(dict)
        """By each router that needs an entry."""
        self.unstored: set[str] = set()
        """The LSPs whose labels a restart would forget."""
        self._changes: dict[str, Lsp | None] = {}
        for name, record in ledger.read().items():
            self._add(_parsed(name, record))
        self.inherited = frozenset(self.lsps)
        """From before the restart."""

    def enter(self, lsp: Lsp, hop_by_hop: bool) -> Lsp:
        """With its labels. An LSP that did not change is the same object as before."""
        old = self.lsps.get(lsp.name)
        if hop_by_hop and old and old.labels:
            lsp = replace(lsp, labels=old.labels)
        elif hop_by_hop:
            lsp = self._labels.assign(lsp)
            self.unstored.add(lsp.name)
        if old and old == lsp:
            return old
        if old:
            self.forget(old)
        self._add(lsp)
        self._changes[lsp.name] = lsp
        return lsp

    def forget(self, lsp: Lsp) -> None:
        del self.lsps[lsp.name]
        for node in lsp.holders:
            del self.at[node][lsp.name]
        self._labels.release(lsp)
        self._changes[lsp.name] = None

    def store(self) -> None:
        if self._changes:
            self._ledger.write({name: _record(lsp) for name, lsp in self._changes.items()})
        self._changes, self.unstored = {}, set()

    def _add(self, lsp: Lsp) -> None:
        self.lsps[lsp.name] = lsp
        for node in lsp.holders:
            self.at[node][lsp.name] = lsp
        self._labels.hold(lsp)


def _record(lsp: Lsp | None) -> Record | None:
    if lsp is None:
        return None
    return {
        "format": _FORMAT,
        "tunnel": list(lsp.tunnel),
        "links": list(lsp.links),
        "nodes": list(lsp.nodes),
        "bandwidth_mbps": lsp.bandwidth_mbps,
        "rule": lsp.rule,
        "labels": list(lsp.labels),
    }


def _parsed(name: str, record: Record) -> Lsp:
    if record.get("format") != _FORMAT:
        raise ValueError(f"the record of LSP {name} has a format that this version cannot read")
    links, nodes, labels = (tuple(record[key]) for key in ("links", "nodes", "labels"))
    tunnel = Tunnel(*record["tunnel"])
    return Lsp(name, tunnel, links, nodes, record["bandwidth_mbps"], record["rule"], labels)
