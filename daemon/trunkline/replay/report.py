"""A replay as one HTML file."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np

from trunkline.formats.html.chart import Curve, Look, TimeChart, samples_per_step
from trunkline.formats.html.page import Markup, folded, heading, page, paragraph, table
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted
from trunkline.replay.overview import activity, comparison, extent
from trunkline.replay.result import Replay, Sample

_MOST_DECISIONS, _MOST_UNFOLDED = 5_000, 40
_LOW_CHART = 170


def html_report(replay: Replay, title: str) -> bytes:
    return page(
        title,
        paragraph(extent(replay)),
        table(comparison(replay), right=(1, 2, 3)),
        *map(paragraph, activity(replay)),
        *_charts(replay),
        *_decisions(replay),
    )


def _charts(replay: Replay) -> Iterator[Markup]:
    def curve(label: str, look: Look, value: Callable[[Sample], float | None]) -> Curve:
        return Curve(label, np.array([value(one) or 0.0 for one in replay.samples], float), look)

    def chart(
        title: str,
        curves: list[Curve],
        text: Callable[[float], str],
        height: int = _LOW_CHART,
        least_step: float = 0.0,
        limit: float | None = None,
    ) -> Iterator[Markup]:
        yield heading(title)
        yield TimeChart(
            title, replay.timeline, curves, text, height, least_step, limit, outages, "Link down"
        ).svg()

    outages = list(_outages(replay))
    peaks = [
        curve("Optimum", Look.AREA, lambda x: x.optimum_max_utilization),
        curve("Shortest paths", Look.DASHED, lambda x: x.baseline_max_utilization),
        curve("Trunkline", Look.SOLID, lambda x: x.max_utilization),
    ]
    shown = peaks if replay.optimum else peaks[1:]
    yield from chart("Utilization of the busiest link", shown, format_percent, 340, limit=1.0)
    merged = samples_per_step(replay.timeline)
    steps = f" In every chart, a step is the highest of {merged} samples." if merged > 1 else ""
    yield paragraph(f"Load is as offered, so a link can pass 100%. Times are UTC.{steps}")
    excess = [
        curve("Lost for want of a path", Look.DOTTED, lambda x: x.lost_mbps),
        curve("Shortest paths", Look.DASHED, lambda x: x.baseline_overload_mbps),
        curve("Trunkline", Look.SOLID, lambda x: x.overload_mbps),
    ]
    if any(one.values.any() for one in excess):
        shown = excess if excess[0].values.any() else excess[1:]
        yield from chart("Load above capacity, over all links", shown, format_bandwidth)
    changes = curve("Splits and allocations changed", Look.BARS, lambda x: x.changes)
    yield from chart("Changes per sample", [changes], "{:,.0f}".format, least_step=1)
    traffic = [
        curve("Above its reservation", Look.DOTTED, lambda x: x.above_reservation_mbps),
        curve("Reserved", Look.DASHED, lambda x: x.reserved_mbps),
        curve("All trunks", Look.SOLID, lambda x: x.traffic_mbps),
    ]
    yield from chart("Traffic", traffic, format_bandwidth)


def _outages(replay: Replay) -> Iterator[tuple[float, float]]:
    samples, timeline = replay.samples, replay.timeline
    for down, run in groupby(range(len(samples)), lambda index: bool(samples[index].links_down)):
        if down:
            indices = list(run)
            yield timeline.starts[indices[0]], timeline.ends[indices[-1]]


def _decisions(replay: Replay) -> Iterator[Markup]:
    yield heading("Decisions")
    tally = Counter((one.rule, one.kind) for one in replay.decisions if one.rule)
    if tally:
        rows = [(rule, kind, f"{count:,}") for (rule, kind), count in tally.most_common()]
        yield table([("Rule", "Kind", "Decisions"), *rows], right=(2,))
    listed = replay.decisions[:_MOST_DECISIONS]
    entries = [(f"{x.time:%Y-%m-%d %H:%M:%S}", x.kind, x.rule or "", x.text) for x in listed]
    log = table([("Time (UTC)", "Kind", "Rule", "What happened"), *entries])
    which = "All" if len(listed) == len(replay.decisions) else "The first"
    label = f"{which} {counted(len(listed), 'decision')}"
    yield folded(label, log, closed=len(listed) > _MOST_UNFOLDED)
