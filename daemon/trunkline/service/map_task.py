"""Draws a plan's network in a worker process."""

import hashlib
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import orjson

from trunkline.errors import InputError
from trunkline.formats.inputs import read_network
from trunkline.maps import scale
from trunkline.model.network import Network
from trunkline.service.store.files import StoredFile
from trunkline.service.workers import Notes


@dataclass(frozen=True)
class MapTask:
    network: Network
    file: StoredFile
    """The network's own. A plan that was loaded has no coordinates."""

    @property
    def revision(self) -> str:
        """Capacities may also come from trunkline.toml."""
        facts = self.file.digest.encode() + self.network.capacities.tobytes()
        return hashlib.sha256(facts).hexdigest()[:16]

    def __call__(self, notes: Notes) -> StoredFile:
        # Only here, since the daemon itself has no use for scipy.
        from trunkline.maps.drawing import draw

        network = self._with_coordinates()
        drawing = draw(network)
        links = [
            {
                "id": link.id,
                "name": link.name,
                "from": network.nodes[link.source].name,
                "to": network.nodes[link.target].name,
                "capacity_mbps": link.capacity_mbps,
                "reverse": None if drawn.reverse is None else network.links[drawn.reverse].id,
                "x": drawn.x,
                "y": drawn.y,
            }
            for link, drawn in zip(network.links, drawing.links, strict=True)
        ]
        looks = {"bands": scale.BANDS, "down": scale.DOWN, "unknown": scale.UNKNOWN}
        answer = vars(drawing) | {"revision": self.revision, "links": links, "scale": looks}
        return StoredFile.of("map.json", [orjson.dumps(answer)])

    def _with_coordinates(self) -> Network:
        # A release may refuse a file that an earlier one took, which then gets a computed layout.
        with suppress(InputError), tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "network").with_suffix(Path(self.file.name).suffix)
            path.write_bytes(self.file.content())
            placed = {node.name: node for node in read_network(path, default_capacity_mbps=1).nodes}
            nodes = tuple(placed.get(node.name, node) for node in self.network.nodes)
            return replace(self.network, nodes=nodes)
        return self.network
