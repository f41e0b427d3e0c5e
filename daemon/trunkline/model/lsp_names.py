"""Names for LSPs, such as `EF-London-Oslo-3fa94c07b2d1`.

Routers know an LSP by its name, so any change to this scheme re-signals every LSP.
"""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from trunkline.model.arrays import Bools
from trunkline.model.booking import Purpose, Request
from trunkline.model.demands import Trunks
from trunkline.model.network import Network
from trunkline.model.plan import Backups, Lsps

_Hashes = NDArray[np.uint64]

_CLASS_LETTERS = 8
_NODE_LETTERS = 16
_HASH_BYTES = 6
_LSPS_PER_BLOCK = 8192


def lsp_names(network: Network, trunks: Trunks, lsps: Lsps) -> Iterator[str]:
    """A unique name for each LSP in turn, from its class, its link ids and its rule alone."""
    return _names(network, trunks, lsps, "-")


def backup_names(network: Network, trunks: Trunks, backups: Backups) -> Iterator[str]:
    """Each ends in `-b`. Further backups of a trunk on the same path end in `-b2` and so on."""
    for name in _names(network, trunks, backups.paths, "-b"):
        yield name if name.count("-") > 3 else f"{name}-b"


def may_be_named(network: Network, trunks: Trunks, start: str) -> Bools:
    """Per trunk, False if none of its LSPs' names can start like this, in any letter case."""
    classes = [router_safe(name, _CLASS_LETTERS).lower() for name in trunks.classes]
    nodes = [router_safe(node.name, _NODE_LETTERS).lower() for node in network.nodes]
    columns = (classes, trunks.traffic_class), (nodes, trunks.source), (nodes, trunks.target)
    possible = np.ones(len(trunks), bool)
    for part, (words, chosen) in zip(start.lower().split("-"), columns, strict=False):
        possible &= np.array([word.startswith(part) for word in words], bool)[chosen]
    return possible


def booking_lsp_name(booking: str) -> str:
    """From the booking's name alone, so that it outlasts changes and reroutes."""
    digits = hashlib.sha256(booking.encode()).hexdigest()[: 2 * _HASH_BYTES]
    return f"booking-{router_safe(booking, 2 * _NODE_LETTERS)}-{digits}"


def direct_lsp_name(traffic_class: str, ingress: str, egress: str) -> str:
    """From its class and ends alone, so that it outlasts resizes and reroutes."""
    digits = hashlib.sha256(f"{traffic_class}\t{ingress}\t{egress}".encode()).hexdigest()
    ends = f"{router_safe(ingress, _NODE_LETTERS)}-{router_safe(egress, _NODE_LETTERS)}"
    return f"direct-{router_safe(traffic_class, _CLASS_LETTERS)}-{ends}-{digits[: 2 * _HASH_BYTES]}"


def reserved_lsp_name(request: Request) -> str | None:
    """None for what has no LSP of its own."""
    if request.purpose is Purpose.BOOKING:
        return booking_lsp_name(request.name)
    return request.name if request.purpose is Purpose.DIRECT else None


def _names(network: Network, trunks: Trunks, lsps: Lsps, before_count: str) -> Iterator[str]:
    hashes = _hashes(network, trunks, lsps)
    classes = [router_safe(name, _CLASS_LETTERS) for name in trunks.classes]
    nodes = [router_safe(node.name, _NODE_LETTERS) for node in network.nodes]
    repeated = _repeated(hashes)
    seen: Counter[str] = Counter()
    for first in range(0, len(lsps), _LSPS_PER_BLOCK):
        block = slice(first, first + _LSPS_PER_BLOCK)
        trunk = lsps.trunk[block]
        names = [
            f"{classes[traffic_class]}-{nodes[source]}-{nodes[target]}-{digits}"
            for traffic_class, source, target, digits in zip(
                trunks.traffic_class[trunk].tolist(),
                trunks.source[trunk].tolist(),
                trunks.target[trunk].tolist(),
                _hexadecimal(hashes[block]),
                strict=True,
            )
        ]
        # One rule may pin a path twice, and hashes may collide.
        for index in np.flatnonzero(repeated[block]).tolist():
            name = names[index]
            seen[name] += 1
            if seen[name] > 1:
                names[index] = f"{name}{before_count}{seen[name]}"
        yield from names


def _hashes(network: Network, trunks: Trunks, lsps: Lsps) -> _Hashes:
    """Sums of digests. A path without loops is known by its set of links, so order is not lost."""
    of_link = _digests(b"link", (link.id for link in network.links))
    hashes = _digests(b"class", trunks.classes)[trunks.traffic_class[lsps.trunk]]
    hashes[list(lsps.rules)] += _digests(b"rule", lsps.rules.values())
    for first in range(0, len(lsps), _LSPS_PER_BLOCK):
        start = lsps.start[first : first + _LSPS_PER_BLOCK + 1]
        along_paths = of_link[lsps.links[start[0] : start[-1]]]
        sums = np.add.reduceat(along_paths, start[:-1] - start[0])
        hashes[first : first + _LSPS_PER_BLOCK] += sums
    return hashes >> np.uint64(64 - 8 * _HASH_BYTES)


def _digests(kind: bytes, texts: Iterable[str]) -> _Hashes:
    digests = b"".join(
        hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8, person=kind).digest()
        for text in texts
    )
    return np.frombuffer(digests, dtype=">u8").astype(np.uint64)


def _repeated(hashes: _Hashes) -> NDArray[np.bool_]:
    in_order = np.sort(hashes)
    return np.isin(hashes, in_order[1:][in_order[1:] == in_order[:-1]])


def _hexadecimal(hashes: _Hashes) -> list[str]:
    low_bytes = hashes.astype(">u8").view(np.uint8).reshape(-1, 8)[:, -_HASH_BYTES:]
    return low_bytes.tobytes().hex(" ", _HASH_BYTES).split()


def router_safe(name: str, letters: int) -> str:
    """The name in the characters that every router accepts: `São Paulo` is `Sao_Paulo`."""
    if not name.isascii():
        decomposed = unicodedata.normalize("NFKD", name)
        name = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9]+", "_", name)[:letters].strip("_") or "x"
