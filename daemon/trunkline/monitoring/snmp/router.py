"""Polls one router, and remembers its interfaces and counters between polls."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from trunkline.model.network import Link, Network
from trunkline.monitoring.health import SourceError
from trunkline.monitoring.readings import UP_BY_OPER_STATUS, Kind, Readings, Source
from trunkline.monitoring.settings import SnmpRouter
from trunkline.monitoring.snmp import interfaces as mib
from trunkline.monitoring.snmp.counters import Break, Rate, Run, Sample, advance
from trunkline.monitoring.snmp.interfaces import Interface, Oid, match_interfaces
from trunkline.monitoring.snmp.session import Session, Value

# So that an answer fits in one Ethernet frame.
_INTERFACES_PER_REQUEST = 4
_POLLS_BETWEEN_SEARCHES = 10
_COLUMNS: tuple[Oid, ...] = (
    mib.IF_HC_OUT_OCTETS,
    mib.IF_HC_IN_OCTETS,
    mib.IF_OPER_STATUS,
    mib.IF_HIGH_SPEED,
    mib.IF_DISCONTINUITY,
)


@dataclass(frozen=True)
class _Answer:
    asked: float
    answered: float
    time: float
    """On the wall clock, which only dates a rate."""
    uptime_ticks: int
    numbers: dict[Oid, int]


@dataclass
class Poll:
    readings: list[Readings]
    problems: list[str]
    link_count: int


@dataclass
class Router:
    node: str
    settings: SnmpRouter
    session: Session
    longest_gap_s: float
    clock: Callable[[], datetime]
    _network: Network | None = None
    _interfaces: dict[Link, Interface] = field(default_factory=dict)
    _unmatched: list[str] = field(default_factory=list)
    _polls_since_search: int = 0
    _runs: dict[str, Run] = field(default_factory=dict)

    async def poll(self, network: Network) -> Poll:
        """Raises SourceError."""
        if (node := network.node_index.get(self.node)) is None:
            raise SourceError("the network has no node of this name")
        self._polls_since_search += 1
        overdue = self._unmatched and self._polls_since_search >= _POLLS_BETWEEN_SEARCHES
        if network is not self._network or overdue or not self._interfaces:
            await self._search(network, node)
        answers = await self._read()
        if len(answers) < len(set(self._interfaces.values())):
            await self._search(network, node)
            answers = await self._read()

        problems = list(self._unmatched)
        rows: dict[tuple[Source, Kind], list[tuple[str, float, float, float]]] = {}
        for link, interface in self._interfaces.items():
            if (answer := answers.get(interface)) is None:
                problems.append(f"the interface of {link.id} keeps changing")
                continue
            source, counter = Source.SNMP, mib.IF_HC_OUT_OCTETS
            if link.source != node:
                source, counter = Source.SNMP_FAR_END, mib.IF_HC_IN_OCTETS
            up = UP_BY_OPER_STATUS.get(answer.numbers.get(mib.IF_OPER_STATUS, 0), np.nan)
            rows.setdefault((source, Kind.STATUS), []).append(
                (link.id, up, answer.time, answer.time)
            )
            if counter not in answer.numbers:
                problems.append(f"the interface of {link.id} has no 64-bit counter")
            elif isinstance(rate := self._advance(link, interface, answer, counter), Rate):
                row = link.id, rate.mbps, answer.time - rate.span_s, answer.time
                rows.setdefault((source, Kind.LINKS), []).append(row)
            elif rate:
                problems.append(f"{link.id} has no new rate, since {rate}")
        readings = []
        for (source, kind), found in rows.items():
            ids, *columns = zip(*found, strict=True)
            readings.append(Readings(source, kind, [ids], *map(np.array, columns)))
        return Poll(readings, problems, len(self._interfaces))

    def _advance(
        self, link: Link, interface: Interface, answer: _Answer, counter: Oid
    ) -> Rate | Break | None:
        sample = Sample(
            answer.asked,
            answer.answered,
            answer.uptime_ticks,
            interface.index,
            answer.numbers.get(mib.IF_DISCONTINUITY),
            answer.numbers[counter],
            answer.numbers.get(mib.IF_HIGH_SPEED) or link.capacity_mbps,
        )
        run, refresh_s = self._runs.get(link.id, ()), self.settings.counter_refresh.total_seconds()
        self._runs[link.id], outcome = advance(run, sample, refresh_s, self.longest_gap_s)
        return outcome

    async def _search(self, network: Network, node: int) -> None:
        given = self.settings.interfaces
        columns = [mib.IF_ALIAS, *([mib.IF_NAME, mib.IF_DESCR] if given else [])]
        texts = {column: await self.session.texts(column) for column in columns}
        self._interfaces, self._unmatched = match_interfaces(network, node, given, texts)
        self._network, self._polls_since_search = network, 0
        self._runs = {link.id: self._runs.get(link.id, ()) for link in self._interfaces}

    async def _read(self) -> dict[Interface, _Answer]:
        """Leaves out each interface that no longer bears the name it was found by."""
        interfaces, answers = list(dict.fromkeys(self._interfaces.values())), {}
        for first in range(0, len(interfaces), _INTERFACES_PER_REQUEST):
            some = interfaces[first : first + _INTERFACES_PER_REQUEST]
            oids = [(*column, one.index) for one in some for column in (one.column, *_COLUMNS)]
            asked = time.monotonic()
            uptime, *values = await self.session.get([mib.SYS_UP_TIME, *oids])
            times = asked, time.monotonic(), self.clock().timestamp()
            if not isinstance(uptime, int):
                raise SourceError("the agent hides sysUpTime; add it to the view")
            found: dict[Oid, Value] = dict(zip(oids, values, strict=True))
            for one in some:
                if found[*one.column, one.index] == one.text:
                    row = {column: found[*column, one.index] for column in _COLUMNS}
                    numbers = {key: value for key, value in row.items() if isinstance(value, int)}
                    answers[one] = _Answer(*times, uptime, numbers)
        return answers
