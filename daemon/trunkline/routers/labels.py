"""MPLS labels for hop-by-hop routers: one for each link of an LSP, unique where it arrives."""

import hashlib
from collections import defaultdict
from dataclasses import replace

from trunkline.routers.intent import Lsp

DEFAULT_RANGE = range(100_000, 1_000_000)
"""Clear of the usual blocks of segment routing."""


class OutOfLabels(Exception):
    """The text is for people."""


class Labels:
    """A label comes from the LSP's name unless it is taken, so most can be found again."""

    def __init__(self, allowed: range = DEFAULT_RANGE) -> None:
        self._allowed = allowed
        self._taken: defaultdict[str, set[int]] = defaultdict(set)

    def assign(self, lsp: Lsp) -> Lsp:
        labels = tuple(self._free(lsp.name, node) for node in lsp.nodes[1:])
        self.hold(labelled := replace(lsp, labels=labels))
        return labelled

    def hold(self, lsp: Lsp) -> None:
        for node, label in zip(lsp.nodes[1:], lsp.labels, strict=False):
            self._taken[node].add(label)

    def release(self, lsp: Lsp) -> None:
        for node, label in zip(lsp.nodes[1:], lsp.labels, strict=False):
            self._taken[node].discard(label)

    def _free(self, name: str, node: str) -> int:
        allowed, taken = self._allowed, self._taken[node]
        digest = hashlib.sha256(f"{name}\t{node}".encode(errors="surrogatepass")).digest()
        first = int.from_bytes(digest[:8])
        for step in range(len(allowed)):
            if (label := allowed[(first + step) % len(allowed)]) not in taken:
                return label
        raise OutOfLabels(f"{node} has no free label from {allowed[0]} to {allowed[-1]}")
