"""A bounded history of trunk rates, by name, in buckets that can be stored one by one."""

import json
import struct
import zlib
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from trunkline.model.arrays import Floats
from trunkline.model.measurements import TrunkKey
from trunkline.model.trunk_keys import places

SPAN_S = 7 * 24 * 3600
BUDGET_BYTES = 256 * 2**20
WIDTHS_S = (300, 600, 1200, 3600)
"""Each divides the next. A bucket takes the least at which the span fits in the budget."""

_RECORD_FORMAT = 1
_HEAD = struct.Struct("<BqII")
"""The format, the start, the width and the length of the names. The rates follow the names."""
_CHECKSUM_BYTES = 4
_RATE = np.dtype("<f4")


@dataclass(frozen=True, eq=False)
class Bucket:
    start_s: int
    width_s: int
    names: bytes
    """The trunks' keys, packed."""
    mbps: NDArray[np.float32]
    """Per trunk, the mean of its samples, or NaN."""

    @property
    def size(self) -> int:
        return len(self.names) + self.mbps.nbytes

    def trunk_keys(self) -> tuple[TrunkKey, ...]:
        return tuple(zip(*json.loads(zlib.decompress(self.names)), strict=True))

    def record(self) -> bytes:
        head = _HEAD.pack(_RECORD_FORMAT, self.start_s, self.width_s, len(self.names))
        body = head + self.names + self.mbps.tobytes()
        return body + _checksum(body)

    @staticmethod
    def from_record(record: bytes) -> "Bucket":
        """Raises ValueError for one that is damaged, or of a later format."""
        body = record[:-_CHECKSUM_BYTES]
        if record and record[0] != _RECORD_FORMAT:
            raise ValueError(f"the history record has the unknown format {record[0]}")
        if len(body) < _HEAD.size or record[-_CHECKSUM_BYTES:] != _checksum(body):
            raise ValueError("the history record is damaged")
        _, start_s, width_s, length = _HEAD.unpack_from(body)
        rates = _HEAD.size + length
        mbps = np.frombuffer(body[rates:], _RATE)
        return Bucket(start_s, width_s, body[_HEAD.size : rates], mbps)


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little")


class _OpenBucket:
    def __init__(self, start_s: int, width_s: int, keys: tuple[TrunkKey, ...]) -> None:
        self.start_s, self.width_s, self.keys = start_s, width_s, keys
        self.sums = np.zeros((2, len(keys)))
        """Of the known rates, and of one for each."""

    def add(self, keys: tuple[TrunkKey, ...], mbps: Floats) -> None:
        known = np.isfinite(mbps)
        terms = np.array([np.where(known, mbps, 0.0), known])
        if keys == self.keys:
            self.sums += terms
            return
        self.keys = tuple(dict.fromkeys(self.keys + keys))
        self.sums = np.pad(self.sums, ((0, 0), (0, len(self.keys) - self.sums.shape[1])))
        self.sums[:, places(keys, self.keys)] += terms


class History:
    """Holds the latest buckets that fit in both the span and the budget."""

    def __init__(
        self, stored: Iterable[Bucket] = (), span_s: int = SPAN_S, budget_bytes: int = BUDGET_BYTES
    ) -> None:
        """`stored` must be in order of time."""
        self._span_s, self._budget_bytes = span_s, budget_bytes
        self._closed: deque[Bucket] = deque()
        self._bytes = 0
        self._open: _OpenBucket | None = None
        self._packed: tuple[tuple[TrunkKey, ...], bytes] | None = None
        for bucket in stored:
            self._keep(bucket)

    @property
    def closed(self) -> tuple[Bucket, ...]:
        """Oldest first. A store may delete every record that starts outside their range."""
        return tuple(self._closed)

    def buckets(self) -> tuple[Bucket, ...]:
        """The closed ones and the open one as it stands: a snapshot that any thread may read."""
        return self.closed + ((self._frozen(self._open),) if self._open else ())

    def add(self, time: datetime, keys: tuple[TrunkKey, ...], mbps: Floats) -> Bucket | None:
        """Takes a rate per key, NaN if unknown. Returns the bucket that this closed, to be stored.

        A late sample is dropped. One that is over an hour late shows that the clock was set back,
        and what lies after it is dropped instead.
        """
        seconds, closed = time.timestamp(), None
        if seconds < self._accepts_from() - WIDTHS_S[-1]:
            self._open = None
            while seconds < self._accepts_from():
                self._bytes -= self._closed.pop().size
        if seconds < self._accepts_from():
            return None
        if self._open and seconds >= self._open.start_s + self._open.width_s:
            closed, self._open = self._frozen(self._open), None
            self._keep(closed)
        if self._open is None:
            width = self._width_for(keys)
            aligned = int(seconds // width) * width
            start = int(max(aligned, self._accepts_from()))
            self._open = _OpenBucket(start, aligned + width - start, keys)
            self._drop_before(start - self._span_s)
        self._open.add(keys, mbps)
        return closed

    def _accepts_from(self) -> float:
        if self._open:
            return self._open.start_s
        return self._closed[-1].start_s + self._closed[-1].width_s if self._closed else -np.inf

    def _width_for(self, keys: tuple[TrunkKey, ...]) -> int:
        span_bytes = (len(self._names(keys)) + _RATE.itemsize * len(keys)) * self._span_s
        return next((x for x in WIDTHS_S if span_bytes <= x * self._budget_bytes), WIDTHS_S[-1])

    def _names(self, keys: tuple[TrunkKey, ...]) -> bytes:
        if self._packed is None or self._packed[0] != keys:
            # Column by column, names repeat in runs and cycles, and shrink to almost nothing.
            self._packed = keys, zlib.compress(json.dumps([*zip(*keys, strict=True)]).encode())
        return self._packed[1]

    def _frozen(self, bucket: _OpenBucket) -> Bucket:
        total, count = bucket.sums
        mean = np.divide(total, count, out=np.full(len(total), np.nan), where=count > 0)
        return Bucket(bucket.start_s, bucket.width_s, self._names(bucket.keys), mean.astype(_RATE))

    def _keep(self, bucket: Bucket) -> None:
        self._closed.append(bucket)
        self._bytes += bucket.size
        self._drop_before(bucket.start_s + bucket.width_s - self._span_s)

    def _drop_before(self, start_s: int) -> None:
        closed = self._closed
        while closed and (closed[0].start_s < start_s or self._bytes > self._budget_bytes):
            self._bytes -= closed.popleft().size
