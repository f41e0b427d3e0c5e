"""What `admit` prints and writes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import orjson

from trunkline.admission.batch import Batch, Offline
from trunkline.admission.offline import Solution, Usage
from trunkline.cli.terminal import table
from trunkline.formats.booking_json import FORMAT, result_to_json
from trunkline.model.admission_rules import Weight
from trunkline.model.booking import Refusal
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted

_MOST_REFUSALS_SHOWN = 10


@dataclass(frozen=True)
class Report:
    weight: Weight
    peak_only: bool
    batch: Batch
    admitted_by_peaks: int
    offline: Offline | None

    @property
    def saving_mbps(self) -> float:
        return round(self.batch.peak_reserved_mbps - self.batch.reserved_mbps, 6)

    def as_json(self) -> bytes:
        batch, offline = self.batch, self.offline
        document = {
            "format": FORMAT,
            "summary": {
                "weight": self.weight.value,
                "peak_only": self.peak_only,
                "admitted": len(batch.admitted),
                "refused": len(batch.results) - len(batch.admitted),
                "admitted_by_peaks": self.admitted_by_peaks,
                "reserved_mbps": batch.reserved_mbps,
                "peak_reserved_mbps": batch.peak_reserved_mbps,
                "saving_mbps": self.saving_mbps,
                **_figures(batch.usage),
            },
            "requests": list(map(result_to_json, batch.results)),
            "offline": offline and _offline_json(offline),
        }
        return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)

    def lines(self) -> Iterator[str]:
        batch = self.batch
        count = f"Admitted {len(batch.admitted):,} of {counted(len(batch.results), 'request')}"
        peaks = "" if self.peak_only else f"; peak reservation admits {self.admitted_by_peaks:,}"
        yield f"{count} with weight {self.weight}{peaks}."
        share = self.saving_mbps / batch.peak_reserved_mbps if self.saving_mbps else 0.0
        yield (
            f"Over all links they reserve {format_bandwidth(batch.reserved_mbps)}, and their peaks "
            f"add up to {format_bandwidth(batch.peak_reserved_mbps)}: "
            f"a saving of {format_bandwidth(self.saving_mbps)} ({format_percent(share)})."
        )
        highest, mean = map(format_percent, batch.usage)
        yield f"Peak utilization is {highest} on the fullest link and {mean} on average."
        if refusals := [one for one in batch.results if isinstance(one, Refusal)]:
            yield ""
            for one in refusals[:_MOST_REFUSALS_SHOWN]:
                yield f"Refused {one.request.name}: {one.reason}"
            if (more := len(refusals) - _MOST_REFUSALS_SHOWN) > 0:
                yield f"{more:,} more are refused; -o writes every reason."
        if self.offline:
            yield ""
            yield from self._offline_lines(self.offline)

    def _offline_lines(self, offline: Offline) -> Iterator[str]:
        def row(name: str, usage: Usage | None, status: str) -> list[str]:
            figures = [usage.objective(offline.alpha), *usage] if usage else []
            return [name, *([f"{figure:.2%}" for figure in figures] or ["-"] * 3), status]

        if offline.requests < len(self.batch.results):
            yield "No routing has room for every request, so this is for those admitted."
        yield from table(
            [
                [f"Alpha {offline.alpha:g}", "Objective", "Highest", "Mean", ""],
                row("On line", self.batch.usage, f"{len(self.batch.admitted):,} admitted"),
                *(
                    row(name, one.usage, f"{offline.requests:,}, {one.status}")
                    for name, one in (("Off line", offline.integer), ("Bound", offline.relaxation))
                ),
            ],
            right=(1, 2, 3),
        )


def _figures(usage: Usage | None) -> dict[str, float | None]:
    return {"max_utilization": usage and usage.c_max, "mean_utilization": usage and usage.c_mean}


def _offline_json(offline: Offline) -> dict[str, Any]:
    def solved(one: Solution) -> dict[str, Any]:
        objective = one.usage and one.usage.objective(offline.alpha)
        return {"status": one.status, "objective": objective, **_figures(one.usage)}

    paths = [{"name": x.request.name, "links": x.links} for x in offline.integer.bookings]
    return {
        "alpha": offline.alpha,
        "request_count": offline.requests,
        "relaxation": solved(offline.relaxation),
        "integer": {**solved(offline.integer), "requests": paths},
    }
