"""A difference between plans as JSON values. docs/policy-preview.md describes the fields."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from trunkline.model.arrays import Floats, Ints
from trunkline.model.difference import Comparison, Difference
from trunkline.model.lsp_changes import ABSENT, differ, picked
from trunkline.model.lsp_names import lsp_names
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan

FORMAT = 1

Json = dict[str, Any]


def difference_json(difference: Difference, *, with_traffic: bool = True) -> Json:
    """Without `with_traffic`, the long lists of trunks and LSPs are left out."""
    return {
        "format": FORMAT,
        "new_periods": list(difference.new),
        "gone_periods": list(difference.gone),
        "periods": [_period(one, with_traffic) for one in difference.comparisons],
    }


def _period(comparison: Comparison, with_traffic: bool) -> Json:
    old, new = comparison.old, comparison.new
    figures = {
        key: _pair(float(getattr(old.summary, key)), float(getattr(new.summary, key)))
        for key in ("max_utilization", "mean_utilization", "unplaced_mbps")
    }
    ids, links = _matched(*([link.id for link in one.links] for one in comparison.networks))
    period = {
        "name": _pair(old.name, new.name),
        "summary": {
            **comparison.totals._asdict(),
            "lsps": _pair(len(old.lsps), len(new.lsps)),
            **figures,
        },
        "links": _links(comparison, ids, links),
        "class_ranges": _class_ranges(comparison, ids, links),
        "rules": list(_rules(old, new)),
    }
    if with_traffic:
        period |= {"trunks": _trunks(comparison), "lsps": _lsps(comparison)}
    return period


def _pair(old: object, new: object) -> Json:
    return {"old": old, "new": new}


def _pairs(values: Floats) -> list[Json]:
    """From a row of old values above a row of new ones. NaN is null."""
    return list(map(_pair, *np.where(np.isnan(values), np.array(None), values).tolist()))


def _matched(old: Sequence[str], new: Sequence[str]) -> tuple[list[str], Ints]:
    """The names of either side, and a row for each side of where it has them."""
    names = list(dict.fromkeys([*new, *old]))
    places = ({name: place for place, name in enumerate(side)} for side in (old, new))
    return names, np.array([[at.get(name, ABSENT) for name in names] for at in places], np.int64)


def _aligned(old: Floats, new: Floats, index: Ints) -> Floats:
    return np.stack([picked(old, index[0]), picked(new, index[1])])


def _links(comparison: Comparison, ids: list[str], links: Ints) -> list[Json]:
    old, new, networks = comparison.old.links, comparison.new.links, comparison.networks
    load = _aligned(old.load, new.load, links)
    capacity = _aligned(networks[0].capacities, networks[1].capacities, links)
    up = _aligned(old.up.astype(float), new.up.astype(float), links)
    utilization = np.divide(load, capacity, out=load * 0, where=capacity > 0)
    changed = np.flatnonzero(differ(*load) | differ(*capacity) | differ(*up))
    swing = np.abs(np.diff(np.nan_to_num(utilization), axis=0))[0]
    changed = changed[np.argsort(-swing[changed], kind="stable")]
    return [
        {
            "id": ids[link],
            "up": {side: None if value is None else bool(value) for side, value in state.items()},
            "capacity_mbps": size,
            "load_mbps": carried,
            "utilization": share,
        }
        for link, state, size, carried, share in zip(
            changed.tolist(),
            *(_pairs(values[:, changed]) for values in (up, capacity, load, utilization)),
            strict=True,
        )
    ]


def _class_ranges(comparison: Comparison, ids: list[str], links: Ints) -> list[Json]:
    old, new = comparison.old.links, comparison.new.links
    names, classes = _matched(old.classes, new.classes)
    cells = np.stack(
        [
            np.where(np.minimum.outer(row, at) == ABSENT, ABSENT, row[:, None] * len(side.up) + at)
            for side, row, at in zip((old, new), classes, links, strict=True)
        ]
    ).reshape(2, len(names) * len(ids))
    least = _aligned(old.class_min.ravel(), new.class_min.ravel(), cells)
    most = _aligned(old.class_max.ravel(), new.class_max.ravel(), cells)
    changed = np.flatnonzero(differ(*least) | differ(*most))
    swing = sum(np.abs(np.diff(np.nan_to_num(one[:, changed]), axis=0))[0] for one in (least, most))
    changed = changed[np.argsort(-swing, kind="stable")]
    return [
        {
            "link": ids[cell % len(ids)],
            "class": names[cell // len(ids)],
            "min_mbps": minimum,
            "max_mbps": maximum,
        }
        for cell, minimum, maximum in zip(
            changed.tolist(), _pairs(least[:, changed]), _pairs(most[:, changed]), strict=True
        )
    ]


def _rules(old: PeriodPlan, new: PeriodPlan) -> Iterator[Json]:
    before, after = (
        {rule.name: (str(rule.outcome), rule.detail) for rule in side.rules} for side in (old, new)
    )
    for name in after | before:
        was, now = before.get(name, (None, None)), after.get(name, (None, None))
        if was != now:
            yield {"name": name, "outcome": _pair(was[0], now[0]), "detail": _pair(was[1], now[1])}


def _trunks(comparison: Comparison) -> list[Json]:
    old, new, changes = comparison.old, comparison.new, comparison.changes
    target = _aligned(old.target_mbps, new.target_mbps, changes.trunks)
    unplaced = _aligned(old.unplaced_mbps, new.unplaced_mbps, changes.trunks)
    changed = np.flatnonzero((changes.moved_mbps > 0) | differ(*target) | differ(*unplaced))
    changed = changed[np.argsort(-changes.moved_mbps[changed], kind="stable")]
    before, after = map(_trunk_names, comparison.networks, (old, new))
    return [
        {
            **(before[was] if now == ABSENT else after[now]),
            "moved_mbps": moved,
            "target_mbps": wanted,
            "unplaced_mbps": left,
        }
        for (was, now), moved, wanted, left in zip(
            changes.trunks[:, changed].T.tolist(),
            changes.moved_mbps[changed].tolist(),
            _pairs(target[:, changed]),
            _pairs(unplaced[:, changed]),
            strict=True,
        )
    ]


def _trunk_names(network: Network, period: PeriodPlan) -> list[Json]:
    trunks, nodes = period.trunks, [node.name for node in network.nodes]
    columns = (trunks.source.tolist(), trunks.target.tolist(), trunks.traffic_class.tolist())
    return [
        {"from": nodes[source], "to": nodes[target], "class": trunks.classes[its_class]}
        for source, target, its_class in zip(*columns, strict=True)
    ]


def _lsps(comparison: Comparison) -> Json:
    old, new, changes = comparison.old, comparison.new, comparison.changes
    added = np.stack([np.full(len(changes.added), ABSENT), changes.added])
    removed = np.stack([changes.removed, np.full(len(changes.removed), ABSENT)])

    def described(side: int, pairs: Ints) -> list[Json]:
        if not pairs.size:
            return []
        network, period = comparison.networks[side], (old, new)[side]
        lsps, trunks = period.lsps, _trunk_names(network, period)
        names = list(lsp_names(network, period.trunks, lsps))
        ids = np.array([link.id for link in network.links], dtype=object)
        sizes = _pairs(_aligned(old.lsps.bandwidth_mbps, new.lsps.bandwidth_mbps, pairs))
        return [
            {
                "name": names[lsp],
                **trunks[lsps.trunk[lsp]],
                "links": ids[lsps.path(lsp)].tolist(),
                "rule": lsps.rules.get(lsp),
                "bandwidth_mbps": size,
            }
            for lsp, size in zip(pairs[side].tolist(), sizes, strict=True)
        ]

    return {
        "added": described(1, added),
        "removed": described(0, removed),
        "resized": described(1, changes.resized),
    }
