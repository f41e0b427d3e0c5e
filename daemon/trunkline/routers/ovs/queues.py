"""HTB classes on a link's port. They are chosen by the TC bits, and changed in place."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from trunkline.model.units import quoted
from trunkline.routers.driver import DeviceError
from trunkline.routers.intent import Queue
from trunkline.routers.ovs.commands import Commands
from trunkline.routers.ovs.pipeline import UnfitError

_ROOT = "746c:"
_LINK, _OTHER = f"{_ROOT}1", f"{_ROOT}2"
_OTHER_SHARE = 0.01
_LAST_PRIORITY = 7
_LARGEST_FRAME = 1600
# A full bfifo fails the send, and Open vSwitch in userspace then discards the rest of its batch,
# whatever the class. This one makes room instead, but counts packets.
_FIFO = "pfifo_head_drop"
_PACKET_BYTES = 1500
_FEWEST_PACKETS = 32  # One such batch.
_PLAIN_NAME = re.compile(r"""[^\s\0#"'\\]+""")  # One word in a batch of tc's.
_UNITS = {"": 1, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}

Qdisc = dict[str, Any]


class _Class(NamedTuple):
    rate: int
    ceiling: int
    priority: int | None
    """None for the parent of the others."""


def read_qdiscs(commands: Commands) -> dict[str, list[Qdisc]]:
    """By interface, without those that the kernel gives it and those for incoming packets."""
    found: dict[str, list[Qdisc]] = {}
    for qdisc in json.loads(commands.tc(["qdisc show"], "-json", "-statistics")):
        if qdisc["handle"] not in ("0:", "ffff:"):
            found.setdefault(qdisc["dev"], []).append(qdisc)
    return found


def read_trees(
    commands: Commands, interfaces: Iterable[str], qdiscs: Mapping[str, list[Qdisc]]
) -> dict[str, str]:
    """The classes and filters as tc prints them, for each interface that has our root."""
    ours = [x for x in interfaces if _PLAIN_NAME.fullmatch(x) and is_ours(qdiscs.get(x, []))]
    shows = "qdisc show dev {}", "class show dev {}", f"filter show dev {{}} parent {_ROOT}"
    text = commands.tc(show.format(interface) for interface in ours for show in shows)
    trees = re.split(rf"^qdisc htb {_ROOT} ", text, flags=re.MULTILINE)[1:]
    if len(trees) != len(ours):
        raise DeviceError("its queues changed while they were read")
    return dict(zip(ours, trees, strict=True))


def is_ours(qdiscs: list[Qdisc]) -> bool:
    return any(q.get("root") and (q["kind"], q["handle"]) == ("htb", _ROOT) for q in qdiscs)


def leaf(qdiscs: list[Qdisc], tc_bits: int) -> Qdisc | None:
    return next((q for q in qdiscs if q.get("parent") == _class_id(tc_bits)), None)


def queue_steps(
    interface: str,
    qdiscs: list[Qdisc],
    tree: str,
    capacity_mbps: float,
    queues: Mapping[int, Queue],
) -> Iterator[str]:
    """The tc commands that are still needed. `queues` is by TC bits."""

    def step(kind: str, verb: str, words: str) -> str:
        if not _PLAIN_NAME.fullmatch(interface):
            raise UnfitError(f"tc cannot name the port {quoted(interface)}")
        return f"{kind} {verb} dev {interface} {words}"

    ours = is_ours(qdiscs)
    if ours and (added := [q["kind"] for q in qdiscs if q["kind"] not in ("htb", _FIFO)]):
        raise UnfitError(f"{quoted(interface)} has somebody else's qdisc, {added[0]}, within ours")
    if not queues:
        if ours:
            yield step("qdisc", "delete", f"root handle {_ROOT}")
        return
    if qdiscs and not ours:
        raise UnfitError(
            f"{quoted(interface)} has somebody else's qdisc, {qdiscs[0]['kind']}; "
            "remove it, or set queues = false"
        )
    if not ours:
        yield step("qdisc", "add", f"root handle {_ROOT} htb default 2")
    classes = _classes(tree)
    for name, wanted in _wanted_classes(capacity_mbps, queues).items():
        if classes.get(name) != wanted:
            yield step("class", "replace", _class_words(name, wanted))
    for bits in range(8):
        name, preference = _class_id(bits), f"parent {_ROOT} protocol mpls_uc pref {bits + 1}"
        filtered = re.search(rf"flowid {name}\b.*\n +match {bits << 9:08x}/00000e00 at 0", tree)
        if bits not in queues:
            if filtered:
                yield step("filter", "delete", preference)
            if name in classes:
                yield step("class", "delete", f"classid {name}")
            continue
        packets = max(_FEWEST_PACKETS, math.ceil(queues[bits].buffer_bytes / _PACKET_BYTES))
        fifo = leaf(qdiscs, bits)
        if fifo is None or fifo["options"].get("limit") != packets:
            yield step(
                "qdisc", "replace", f"parent {name} handle 747{bits}: {_FIFO} limit {packets}"
            )
        if not filtered:
            match = f"u32 match u32 {bits << 9:#x} 0xe00 at 0 flowid {name}"
            yield step("filter", "add", f"{preference} {match}")


def _class_id(tc_bits: int) -> str:
    return f"{_ROOT}1{tc_bits}"


def _wanted_classes(capacity_mbps: float, queues: Mapping[int, Queue]) -> dict[str, _Class]:
    capacity = _bits(capacity_mbps)
    wanted = {
        _LINK: _Class(capacity, capacity, None),
        _OTHER: _Class(_bits(capacity_mbps * _OTHER_SHARE), capacity, _LAST_PRIORITY),
    }
    for bits, queue in queues.items():
        rates = _bits(queue.rate_mbps), _bits(queue.ceiling_mbps)
        wanted[_class_id(bits)] = _Class(*rates, min(queue.priority, _LAST_PRIORITY))
    return wanted


def _bits(mbps: float) -> int:
    """Per second: whole kbit/s, to the four digits that tc prints. HTB takes no rate of zero."""
    return 1000 * max(1, round(float(f"{mbps * 1000:.4g}")))


def _class_words(name: str, wanted: _Class) -> str:
    place = f"parent {_ROOT if wanted.priority is None else _LINK} classid {name}"
    # Two milliseconds' worth makes up for a late timer. tc's own default is a single frame.
    burst, cburst = (min(_LARGEST_FRAME + rate // 4000, 1 << 30) for rate in wanted[:2])
    return (
        f"{place} htb rate {wanted.rate}bit ceil {wanted.ceiling}bit burst {burst} cburst {cburst}"
        f" prio {wanted.priority or 0} quantum {_LARGEST_FRAME}"
    )


def _classes(text: str) -> dict[str, _Class]:
    pattern = r"^class htb (\S+) .*?(?:prio (\d) )?rate (\d+)(\w?)bit ceil (\d+)(\w?)bit"
    return {
        name: _Class(
            int(rate) * _UNITS[rate_unit],
            int(ceiling) * _UNITS[ceiling_unit],
            int(priority) if priority else None,
        )
        for name, priority, rate, rate_unit, ceiling, ceiling_unit in re.findall(
            pattern, text, re.MULTILINE
        )
    }
