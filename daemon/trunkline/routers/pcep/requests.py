"""Reads a PCReq into queries, and writes the PCRep of each."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from trunkline.routers.pcep.codec.messages import Kind, Message, all_of, first_of
from trunkline.routers.pcep.codec.objects import (
    DECODED_CLASSES,
    Bandwidth,
    EndPoints,
    Ero,
    Lspa,
    Metric,
    NoPathObject,
    Notification,
    Object,
    Opaque,
    Rp,
)
from trunkline.routers.pcep.codec.tlvs import (
    SetupType,
    TlvType,
    number_tlv,
    setup_type_in,
    setup_type_tlvs,
)
from trunkline.routers.pcep.encoding import BYTES_PER_MBIT
from trunkline.routers.pcep.faults import Code, Fault
from trunkline.routers.pcep.queries import Found, NoPath, Query, Totals
from trunkline.routers.pcep.session import Session

MAX_WAITING = 1_000
_METRICS = {
    1: ("metric", 1.0),
    2: ("metric", 1.0),
    3: ("hops", 1.0),
    11: ("sids", 1.0),
    12: ("delay_ms", 1e-3),
    14: ("loss", 1e-2),
}
"""By type, the field of Totals and the size of the wire's unit in it."""
_BOUND, _COMPUTED = 1, 2
_PRIORITY, _BIDIRECTIONAL = 0x07, 0x10
_LOCAL_PROTECTION = 1
_OLD_BANDWIDTH = 5, 2
_UNSUPPORTED_CLASSES = (10, 11, 14, 17, 21)
"""IRO, SVEC, LOAD-BALANCING, XRO and OF."""
_LARGEST_FLOAT = 3e38


class Asked(NamedTuple):
    rp: Rp
    query: Query
    wanted_metrics: tuple[int, ...]


class Requests:
    def __init__(self, session: Session, node: str, sid_depth: int | None) -> None:
        self.waiting = deque[Asked]()
        self._session, self._node, self._sid_depth = session, node, sid_depth
        session.handlers |= {Kind.REQUEST: self._take, Kind.NOTIFICATION: self._cancel}

    def reply(self, asked: Asked, answer: Found | NoPath) -> None:
        tlvs = setup_type_tlvs(asked.query.setup_type)
        rp = Rp(asked.rp.flags & _PRIORITY, asked.rp.request_id, tlvs=tlvs, mandatory=True)
        objects: list[Object] = [rp]
        if isinstance(answer, NoPath):
            why = (number_tlv(TlvType.NO_PATH_VECTOR, 1),) if answer.unavailable else ()
            objects.append(NoPathObject(tlvs=why))
        else:
            objects.append(Ero(answer.hops))
            for kind in asked.wanted_metrics:
                total, unit = _METRICS[kind]
                value = min(getattr(answer.totals, total) / unit, _LARGEST_FLOAT)
                objects.append(Metric(0, kind, value))
        self._session.send(Message(Kind.REPLY, tuple(objects)))

    def _take(self, message: Message) -> None:
        starts = [at for at, one in enumerate(message.objects) if isinstance(one, Rp)]
        if not starts:
            raise Fault(Code.RP_MISSING, "sent a request without an RP object")
        shared = [one for one in all_of(Opaque, message.objects[: starts[0]]) if one.mandatory][:1]
        for start, end in zip(starts, [*starts[1:], None], strict=True):
            rp, *objects = message.objects[start:end]
            assert isinstance(rp, Rp)
            try:
                asked = self._read(rp, [*shared, *objects])
            except Fault as fault:
                self._session.object_to(fault)
                continue
            if len(self.waiting) < MAX_WAITING:
                self.waiting.append(asked)
            else:
                self.reply(asked, NoPath("too many requests wait", unavailable=True))

    def _cancel(self, message: Message) -> None:
        if any((one.type, one.value) == (1, 1) for one in all_of(Notification, message.objects)):
            cancelled = {one.request_id for one in all_of(Rp, message.objects)}
            self.waiting = deque(x for x in self.waiting if x.rp.request_id not in cancelled)

    def _read(self, rp: Rp, objects: Sequence[Object]) -> Asked:
        def fault(code: Code, text: str, fatal: bool = False) -> Fault:
            request = Rp(rp.flags, rp.request_id)
            return Fault(code, f"sent a request {text}", request=request, fatal=fatal)

        ends, setup_type = first_of(EndPoints, objects), setup_type_in(rp.tlvs)
        if setup_type > max(SetupType):
            raise fault(Code.UNSUPPORTED_SETUP_TYPE, "for an unknown path type", fatal=True)
        if rp.request_id == 0:
            raise fault(Code.UNKNOWN_REQUEST, "with the number zero")
        if code := next(filter(None, (_unsupported(x) for x in objects if x.mandatory)), None):
            raise fault(code, "with a constraint that is not supported")
        if ends is None:
            raise fault(Code.END_POINTS_MISSING, "without its ends")
        if not (rp.mandatory and ends.mandatory):
            raise fault(Code.P_FLAG_MISSING, "whose RP or END-POINTS is optional")
        if rp.flags & _BIDIRECTIONAL:
            raise fault(Code.CAPABILITY_NOT_SUPPORTED, "for a path in both directions")
        metrics = [one for one in all_of(Metric, objects) if one.type in _METRICS]
        limits = [one for one in metrics if one.flags & _BOUND]
        rate = (first_of(Bandwidth, objects) or Bandwidth(0)).bytes_per_s
        if not (0 <= rate < math.inf and all(one.value >= 0 for one in limits)):
            raise fault(Code.MALFORMED_OBJECT, "with a number that makes no sense")
        bounds = Totals()._asdict()
        for one in limits:
            total, unit = _METRICS[one.type]
            bounds[total] = min(bounds[total], one.value * unit)
        advertised = self._session.capabilities.sid_depth or math.inf
        if advertised < bounds["sids"] < math.inf:
            raise fault(Code.SID_DEPTH_ABOVE_THE_SESSIONS, "for more SIDs than it can push")
        bounds["sids"] = min(bounds["sids"], advertised, self._sid_depth or math.inf)
        least = next((_METRICS[x.type][0] for x in metrics if not x.flags & _BOUND), "metric")
        kind, mbps = SetupType(setup_type), rate / BYTES_PER_MBIT
        query = Query(
            self._node, ends.source, ends.destination, kind, mbps, Totals(**bounds), least
        )
        return Asked(rp, query, tuple({one.type: 0 for one in metrics if one.flags & _COMPUTED}))


def _unsupported(one: Object) -> Code | None:
    if isinstance(one, Opaque) and (one.object_class, one.object_type) != _OLD_BANDWIDTH:
        if one.object_class in _UNSUPPORTED_CLASSES:
            return Code.UNSUPPORTED_OBJECT_CLASS
        known = one.object_class in DECODED_CLASSES
        return Code.UNKNOWN_OBJECT_TYPE if known else Code.UNKNOWN_OBJECT_CLASS
    # The network file names its colours, and gives them no bits.
    affinities = isinstance(one, Lspa) and (one.exclude_any or one.include_any or one.include_all)
    protected = isinstance(one, Lspa) and one.flags & _LOCAL_PROTECTION
    if affinities or protected or (isinstance(one, Metric) and one.type not in _METRICS):
        return Code.CAPABILITY_NOT_SUPPORTED
    return None
