"""Writes the plan file: JSON with one link, trunk or rule per line.

A plan can hold millions of link references, so trunks are put together as text a block at a
time, from names that are quoted once and numbers that are formatted a column at a time.
"""

from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import orjson

from trunkline.formats.atomic import write_atomically
from trunkline.formats.plan_reservations import reservations_to_json
from trunkline.model.arrays import Floats, Ints
from trunkline.model.calendar import Calendar, minute_text
from trunkline.model.lsp_names import backup_names, lsp_names
from trunkline.model.network import Network
from trunkline.model.plan import BarrierShape, Lsps, PeriodPlan, Plan, RuleOutcome, Summary

FORMAT = 1

_TRUNKS_PER_BLOCK = 1024


def write_plan(plan: Plan, path: Path) -> None:
    write_atomically(path, plan_chunks(plan))


def plan_chunks(plan: Plan) -> Iterator[bytes]:
    """The plan file, piece by piece."""
    yield b'{"format":%d,"calendar":%b,"periods":[' % (FORMAT, _calendar(plan.calendar))
    for index, period in enumerate(plan.periods):
        yield b",\n" if index else b"\n"
        when = {"period": period.situation.period, "drained": sorted(period.situation.drained)}
        yield b'{"name":%b,"when":%b,\n' % (orjson.dumps(period.name), orjson.dumps(when))
        yield b'"summary":%b,\n' % _summary(period.summary)
        yield from _array(b'"links":', _links(plan.network, period), b",\n")
        yield from _array(b'"trunks":', _TrunkLines(plan.network, period).blocks(), b",\n")
        yield from _array(b'"rules":', map(_rule, period.rules), b"}")
    yield b"\n]"
    if plan.bookings:
        yield from _array(b',\n"reservations":', map(orjson.dumps, reservations_to_json(plan)), b"")
    yield b"}\n"


def _array(before: bytes, lines: Iterable[bytes], after: bytes) -> Iterator[bytes]:
    yield before + b"["
    separator = b"\n"
    for line in lines:
        yield separator
        yield line
        separator = b",\n"
    yield b"\n]" + after


def _calendar(calendar: Calendar) -> bytes:
    week = [{"from": minute_text(minute), "period": period} for minute, period in calendar.week]
    drains = [
        {
            "rule": drain.rule,
            "links": sorted(drain.links),
            "from": drain.window and drain.window[0].isoformat(timespec="minutes"),
            "to": drain.window and drain.window[1].isoformat(timespec="minutes"),
            "periods": None if drain.periods is None else sorted(drain.periods),
        }
        for drain in calendar.drains
    ]
    return orjson.dumps({"time_zone": calendar.time_zone, "week": week, "drains": drains})


def _summary(summary: Summary) -> bytes:
    fields = {
        "max_utilization": summary.max_utilization,
        "max_utilization_bound": summary.max_utilization_bound,
        "mean_utilization": summary.mean_utilization,
        "stdev_utilization": summary.stdev_utilization,
        "baseline_max_utilization": summary.baseline_max_utilization,
        "baseline_mean_utilization": summary.baseline_mean_utilization,
        "baseline_stdev_utilization": summary.baseline_stdev_utilization,
        "objective_name": summary.objective_name,
        "objective": summary.objective,
        "exponent": summary.exponent,
        "tolerance": summary.tolerance,
        "gap": summary.gap,
        "unplaced_mbps": summary.unplaced_mbps,
        "bottleneck": summary.bottleneck,
        "barrier": summary.barrier and _barrier(summary.barrier),
        "method": summary.method,
        "hand_over": summary.hand_over,
        "path_multiplicity": summary.path_multiplicity,
        "normalized_path_length": summary.normalized_path_length,
    }
    return orjson.dumps(fields, option=orjson.OPT_SERIALIZE_NUMPY)


def _barrier(shape: BarrierShape) -> dict[str, float | None]:
    return {
        "strength_ms": shape.strength_ms,
        "exponent": shape.exponent,
        "width_share": shape.width if shape.of_capacity else None,
        "width_mbps": None if shape.of_capacity else shape.width,
    }


def _rule(rule: RuleOutcome) -> bytes:
    return orjson.dumps(
        {
            "name": rule.name,
            "outcome": rule.outcome,
            "firings": int(rule.firings),
            "detail": rule.detail,
        }
    )


def _links(network: Network, period: PeriodPlan) -> Iterator[bytes]:
    loads = period.links
    class_shares = np.stack([loads.class_load.T, loads.class_min.T, loads.class_max.T], axis=-1)
    bookings = np.zeros(len(loads.up)) if loads.booked is None else loads.booked
    for link, up, load, booked, baseline_load, shares in zip(
        network.links,
        loads.up.tolist(),
        loads.load.tolist(),
        bookings.tolist(),
        loads.baseline_load.tolist(),
        class_shares,
        strict=True,
    ):
        yield orjson.dumps(
            {
                "id": link.id,
                "name": link.name,
                "from": network.nodes[link.source].name,
                "to": network.nodes[link.target].name,
                "up": up,
                "capacity_mbps": float(link.capacity_mbps),
                "load_mbps": load,
                **({"booked_mbps": booked} if booked else {}),
                "baseline_load_mbps": baseline_load,
                "classes": {
                    name: {"load_mbps": carried, "min_mbps": least, "max_mbps": most}
                    for name, (carried, least, most) in zip(
                        loads.classes, shares.tolist(), strict=True
                    )
                },
            }
        )


class _TrunkLines:
    def __init__(self, network: Network, period: PeriodPlan) -> None:
        self._period = period
        self._nodes = [_quoted(node.name) for node in network.nodes]
        self._classes = [_quoted(name) for name in period.trunks.classes]
        self._link_ids = np.array([_quoted(link.id) for link in network.links], dtype=object)
        self._endings = {lsp: _quoted(rule) for lsp, rule in period.lsps.rules.items()}
        for lsp, how in period.misses.items():
            self._endings[lsp] = f'{self._endings.get(lsp, "null")},"misses":{_quoted(how)}'
        for lsp, why in period.backups.lacking.items():
            self._endings[lsp] = f'{self._endings.get(lsp, "null")},"no_backup":{_quoted(why)}'
        self._reasons = {reason: _quoted(reason) for reason in set(period.reasons.values())}
        self._names = lsp_names(network, period.trunks, period.lsps)
        self._alternate_names = lsp_names(network, period.trunks, period.alternates)
        self._backup_names = backup_names(network, period.trunks, period.backups)
        self._protect_rules = [_quoted(rule) for rule in period.backups.rules]

    def blocks(self) -> Iterator[bytes]:
        count = len(self._period.trunks)
        for first in range(0, count, _TRUNKS_PER_BLOCK):
            yield ",\n".join(self._trunks(first, min(first + _TRUNKS_PER_BLOCK, count))).encode()

    def _trunks(self, first: int, end: int) -> list[str]:
        period, trunks, nodes = self._period, self._period.trunks, self._nodes
        lsp_start = np.searchsorted(period.lsps.trunk, np.arange(first, end + 1))
        names = list(islice(self._names, int(lsp_start[-1] - lsp_start[0])))
        groups = _in_groups(self._lsps(int(lsp_start[0]), names), lsp_start)
        if len(period.backups):
            backups = self._backups(lsp_start, names)
            groups = [f"{x},{y}" if y else x for x, y in zip(groups, backups, strict=True)]
        return [
            f'{{"from":{nodes[source]},"to":{nodes[target]},"class":{self._classes[its_class]},'
            f'"demand_mbps":{demand},"target_mbps":{wanted},"unplaced_mbps":{unplaced},'
            f'"reason":{"null" if reason is None else self._reasons[reason]},"lsps":[{lsps}]'
            f"{more}}}"
            for source, target, its_class, demand, wanted, unplaced, reason, lsps, more in zip(
                trunks.source[first:end].tolist(),
                trunks.target[first:end].tolist(),
                trunks.traffic_class[first:end].tolist(),
                _numbers(trunks.bandwidth_mbps[first:end]),
                _numbers(period.target_mbps[first:end]),
                _numbers(period.unplaced_mbps[first:end]),
                map(period.reasons.get, range(first, end)),
                groups,
                self._alternates(first, end),
                strict=True,
            )
        ]

    def _paths(self, paths: Lsps, first: int, end: int) -> list[str]:
        start = paths.start[first : end + 1]
        return _in_groups(self._link_ids[paths.links[start[0] : start[-1]]].tolist(), start)

    def _lsps(self, first: int, names: list[str]) -> list[str]:
        lsps, end = self._period.lsps, first + len(names)
        return [
            f'{{"name":"{name}","links":[{path}],"bandwidth_mbps":{bandwidth},'
            f'"role":"active","rule":{ending or "null"}}}'
            for name, path, bandwidth, ending in zip(
                names,
                self._paths(lsps, first, end),
                _numbers(lsps.bandwidth_mbps[first:end]),
                map(self._endings.get, range(first, end)),
                strict=True,
            )
        ]

    def _backups(self, lsp_start: Ints, lsp_names: list[str]) -> list[str]:
        """For each of the trunks whose LSPs start there, its backups."""
        backups = self._period.backups
        own = np.searchsorted(backups.protects, lsp_start)
        first, end = int(own[0]), int(own[-1])
        entries = [
            f'{{"name":"{name}","links":[{path}],"bandwidth_mbps":{bandwidth},"role":"backup",'
            f'"rule":null,"protects":"{lsp_names[lsp]}","required_by":{self._protect_rules[rule]},'
            f'"shared_risks":[{",".join(map(_quoted, shared)) if shared else ""}]}}'
            for name, path, bandwidth, lsp, rule, shared in zip(
                islice(self._backup_names, end - first),
                self._paths(backups.paths, first, end),
                _numbers(backups.paths.bandwidth_mbps[first:end]),
                (backups.protects[first:end] - lsp_start[0]).tolist(),
                backups.rule[first:end].tolist(),
                map(backups.shared.get, range(first, end)),
                strict=True,
            )
        ]
        return _in_groups(entries, own)

    def _alternates(self, first: int, end: int) -> list[str]:
        """For each of these trunks the field, or nothing."""
        paths = self._period.alternates
        own = np.searchsorted(paths.trunk, np.arange(first, end + 1))
        if own[0] == own[-1]:
            return [""] * (end - first)
        entries = [
            f'{{"name":"{next(self._alternate_names)}","links":[{path}]}}'
            for path in self._paths(paths, own[0], own[-1])
        ]
        return [group and f',"alternates":[{group}]' for group in _in_groups(entries, own)]


def _in_groups(items: list[str], start: Ints) -> list[str]:
    """Joins the items between consecutive starts, where `items` begins at the first start."""
    return [",".join(items[first:end]) for first, end in pairwise((start - start[0]).tolist())]


def _numbers(column: Floats) -> list[str]:
    """Each number in the fewest digits that read back exactly."""
    text = orjson.dumps(np.ascontiguousarray(column), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[1:-1].decode().split(",") if len(column) else []


def _quoted(text: str) -> str:
    return orjson.dumps(text).decode()
