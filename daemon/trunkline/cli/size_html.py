"""Demand and sizes as a web page."""

from collections.abc import Iterator

import numpy as np

from trunkline.cli.size_report import FIGURE_COLUMNS, SizeReport
from trunkline.control.sizing.comparison import AUTO_BANDWIDTH, OPTIMAL
from trunkline.formats.html.axes import count_marks, time_marks
from trunkline.formats.html.chart import Curve, Look, TimeChart, samples_per_step
from trunkline.formats.html.page import Markup, folded, heading, page, paragraph, table
from trunkline.model.units import format_bandwidth

MOST_LSPS = 12

_FIRST_DATE_S = 1e8
"""In 1973. Smaller numbers count samples or seconds, and are no dates."""


def html_report(report: SizeReport, title: str) -> bytes:
    return page(title, *_parts(report))


def _parts(report: SizeReport) -> Iterator[Markup]:
    columns = report.series.columns
    yield paragraph(" ".join(report.extent()))
    yield table(report.figures(), FIGURE_COLUMNS)
    grouped = samples_per_step(report.series.timeline)
    steps = f" Each step of a curve is the highest of {grouped:,} samples." if grouped > 1 else ""
    times = "in UTC" if _has_dates(report) else "numbered as in the file"
    yield paragraph(f"Times are {times}.{steps}")
    if len(columns) > 1:
        yield heading("All LSPs together")
        yield _chart(report, "all LSPs", slice(None))
    if len(columns) > MOST_LSPS:
        yield paragraph(f"Of {len(columns):,} LSPs, the {MOST_LSPS} with the most traffic follow.")
    for lsp in np.argsort(-report.sizing.demand.sum(axis=0), kind="stable")[:MOST_LSPS]:
        name, alone = columns[lsp].name, slice(lsp, lsp + 1)
        yield heading(name)
        yield _chart(report, name, alone)
        if len(columns) > 1:
            yield folded("Costs", table(report.figures(alone), FIGURE_COLUMNS), closed=True)


def _chart(report: SizeReport, name: str, lsps: slice) -> Markup:
    looks = {AUTO_BANDWIDTH: Look.DASHED, OPTIMAL: Look.DOTTED, report.method: Look.SOLID}
    curves = [Curve("Demand", report.sizing.demand[:, lsps].sum(axis=1), Look.AREA)] + [
        Curve(method.capitalize(), report.comparison.sizes[method][:, lsps].sum(axis=1), look)
        for method, look in looks.items()
    ]
    description = f"Demand and sizes of {name}"
    marks, timeline = time_marks if _has_dates(report) else count_marks, report.series.timeline
    return TimeChart(description, timeline, curves, format_bandwidth, marks_between=marks).svg()


def _has_dates(report: SizeReport) -> bool:
    return bool(report.series.timeline.starts[-1] >= _FIRST_DATE_S)
