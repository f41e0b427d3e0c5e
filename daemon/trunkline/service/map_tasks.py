"""The map's work for worker processes.

Each reads the inputs that are kept with a plan, since one that was loaded from its file has no
coordinates, metrics or limits.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import orjson

from trunkline.errors import InputError
from trunkline.maps import scale
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.trunk_keys import keys_of
from trunkline.service.kept_inputs import kept_inputs, kept_network
from trunkline.service.store.files import Role, StoredFile
from trunkline.service.workers import Notes

_RUN_BEGAN = timedelta(days=1)
"""At most this long before its plan was made."""


@dataclass(frozen=True)
class MapTask:
    network: Network
    file: StoredFile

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
        nodes = {node.name: node for node in self.network.nodes}
        # A release may refuse a file that an earlier one took, which then gets a computed layout.
        with suppress(InputError):
            nodes |= {node.name: node for node in kept_network(self.file).nodes}
        return replace(self.network, nodes=tuple(nodes.values()))


@dataclass(frozen=True)
class TrunkTask:
    """Explains one trunk as `policy explain` does."""

    network: Network
    period: PeriodPlan
    trunk: int
    files: dict[Role, StoredFile]
    made_at: datetime

    def __call__(self, notes: Notes) -> bytes:
        # Only here, since these load the solver and the language.
        from trunkline.configurations import configure
        from trunkline.explanations.contests import Evidence
        from trunkline.explanations.trunks import explain_trunks
        from trunkline.policy.compiler import compile_policy, for_network
        from trunkline.service.enforced_rules import texts_of

        network, demands = self._inputs()
        policy, period = compile_policy(texts_of(self.files["policy"])), self.period
        calendar, all_of_them = configure(network, demands, policy, (), self.made_at - _RUN_BEGAN)
        found = next((one for one in all_of_them if one.situation == period.situation), None)
        if not found or keys_of(network, found.trunks) != keys_of(self.network, period.trunks):
            raise InputError("the inputs of this plan now read differently; ask for a run")
        configuration = replace(found, up=period.links.up)
        period = replace(period, trunks=found.trunks)
        evidence = Evidence(network, for_network(policy, network), calendar, configuration, period)
        (its,) = explain_trunks(evidence, [self.trunk])
        rules = [{"name": x.name, "text": x.text, "failure": x.failure} for x in its.rules]
        return orjson.dumps({"rules": rules, "settings": its.settings, "why": its.why})

    def _inputs(self) -> tuple[Network, Demands]:
        table = self.files.get("used-demands") or self.files.get("demands")
        network, demands = kept_inputs(self.files["network"], table)
        # The default capacity of that time and the classes of bookings are in the plan alone.
        sizes = zip(network.links, self.network.capacities.tolist(), strict=True)
        links = tuple(replace(link, capacity_mbps=mbps) for link, mbps in sizes)
        rows = demands.rows.with_classes(self.period.links.classes)
        return replace(network, links=links), replace(demands, rows=rows)
