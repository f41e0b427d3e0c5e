"""What routers would count, if they forwarded some traffic as the daemon says."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from trunkline.model.measurements import TrunkKey
from trunkline.model.network import Network
from trunkline.model.plan import Lsps
from trunkline.model.routing import Routing
from trunkline.model.trunk_keys import trunks_named
from trunkline.replay.forwarding import Forwarding

Items = Sequence[Mapping[str, Any]]

_USED_OF_BOOKED = 0.8


def counters(
    network: Network,
    offered: Mapping[TrunkKey, float],
    lsps: Items,
    bookings: Items,
    down: Collection[str],
) -> dict[str, Items]:
    """The rates of a push. `lsps` and `bookings` are as the API lists them."""
    keys = tuple(key for key in offered if {*key[:2]} <= network.node_index.keys())
    mbps = np.array([offered[key] for key in keys])
    trunks = trunks_named(network, keys, mbps)
    up = np.array([link.id not in down for link in network.links])
    carried = Forwarding(network, keys, trunks).carry(mbps, _routing(network, keys, lsps), up)
    link_mbps, class_mbps = carried.link_mbps, carried.class_mbps
    for booking in bookings:
        path = [network.link_index.get(link, -1) for link in booking["links"]]
        if -1 not in path and up[path].all():
            rate = _USED_OF_BOOKED * booking["bandwidth_mbps"]
            link_mbps[path] += rate
            if booking["class"] in trunks.classes:
                class_mbps[trunks.classes.index(booking["class"]), path] += rate
    ids = [link.id for link in network.links]
    return {
        "links": [
            {"link": link, "rate_mbps": rate}
            for link, rate in zip(ids, link_mbps.tolist(), strict=True)
        ],
        "classes": [
            {"link": link, "class": name, "rate_mbps": rate}
            for name, rates in zip(trunks.classes, class_mbps.tolist(), strict=True)
            for link, rate in zip(ids, rates, strict=True)
        ],
        "trunks": [
            {"from": key[0], "to": key[1], "class": key[2], "rate_mbps": offered[key]}
            for key in keys
        ],
    }


def _routing(network: Network, keys: Sequence[TrunkKey], lsps: Items) -> Routing:
    number, index = {key: at for at, key in enumerate(keys)}, network.link_index
    # A visitor may have edited the network or the demands, and the plan may lag behind that.
    used = sorted(
        (number[key], lsp["share"], [index[link] for link in lsp["links"]])
        for lsp in lsps
        if (key := (lsp["from"], lsp["to"], lsp["class"])) in number
        and lsp["share"] > 0
        and all(link in index for link in lsp["links"])
    )
    paths = Lsps(
        np.array([trunk for trunk, _, _ in used], np.int64),
        np.zeros(len(used)),
        np.cumsum([0, *(len(links) for _, _, links in used)]),
        np.array([link for _, _, links in used for link in links], np.int32),
    )
    return Routing(paths, np.array([share for _, share, _ in used], float))
