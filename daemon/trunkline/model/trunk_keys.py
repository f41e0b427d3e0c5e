"""Between trunks by number, which hold for one configuration, and by name, which last."""

from collections.abc import Sequence

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.classes import in_service_order
from trunkline.model.demands import Trunks
from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network


def keys_of(network: Network, trunks: Trunks) -> tuple[TrunkKey, ...]:
    names = [node.name for node in network.nodes]
    columns = (trunks.source.tolist(), trunks.target.tolist(), trunks.traffic_class.tolist())
    return tuple(
        (names[source], names[target], trunks.classes[kind])
        for source, target, kind in zip(*columns, strict=True)
    )


def trunks_named(network: Network, keys: Sequence[TrunkKey], mbps: Floats) -> Trunks:
    """In the order of `keys`, whose nodes must all be in the network."""
    classes = in_service_order(key[2] for key in keys)
    numbers = (network.node_index, network.node_index, {x: at for at, x in enumerate(classes)})
    source, target, traffic_class = (
        np.array([number[key[part]] for key in keys], np.int64)
        for part, number in enumerate(numbers)
    )
    return Trunks.unconstrained(classes, source, target, traffic_class, mbps)


def places(wanted: Sequence[TrunkKey], among: Sequence[TrunkKey]) -> Ints:
    """Where each of `wanted` is, or -1."""
    place = {key: at for at, key in enumerate(among)}
    return np.array([place.get(key, -1) for key in wanted], np.int64)
