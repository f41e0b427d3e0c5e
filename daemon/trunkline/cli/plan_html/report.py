"""Puts the page together, within limits that keep it small enough to send and to open."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape

from trunkline.cli.plan_html import tables
from trunkline.cli.plan_html.figure import Figure
from trunkline.cli.plan_html.style import STYLE
from trunkline.cli.summary import summary_lines
from trunkline.formats.html.page import Markup, heading, page, paragraph, preformatted
from trunkline.model.plan import PeriodPlan, Plan

MOST_CONFIGURATIONS = 24
MOST_ARROWS = 20_000
"""Links times the configurations that have a map."""


def html_report(plan: Plan, title: str) -> bytes:
    return page(title, *_parts(plan), style=STYLE)


def _parts(plan: Plan) -> Iterator[Markup]:
    network, shown = plan.network, _shown(plan)
    loads = [load for one in shown for load in (one.links.load, one.links.baseline_load)]
    figure = Figure(network, loads) if len(network.links) <= MOST_ARROWS else None
    if is_one_of_several := len(plan.periods) > 1:
        yield from _overview(plan, shown)
    level = 3 if is_one_of_several else 2
    for number, period in enumerate(shown):
        yield Markup(f'<section id="c{number}">')
        if is_one_of_several:
            yield heading(period.name)
        # The rules get a table of their own, which has room for more of them.
        yield preformatted(summary_lines(replace(plan, periods=(replace(period, rules=()),))))
        if figure:
            yield figure.html(period.links, f"map{number}")
        else:
            yield paragraph(f"A network of over {MOST_ARROWS:,} one-way links gets no map.")
        yield from tables.unplaced(network, period, level)
        yield from tables.busiest_links(network, period, level)
        yield from tables.rules(period, level)
        yield Markup("</section>")


def _overview(plan: Plan, shown: list[PeriodPlan]) -> Iterator[Markup]:
    yield paragraph("The highest utilization of each configuration:")
    yield tables.configurations(plan.periods)
    if len(shown) < len(plan.periods):
        which = "first those that are incomplete, and then the busiest"
        yield paragraph(f"Details follow for {len(shown)} of {len(plan.periods):,}: {which}.")
    links = (f'<a href="#c{at}">{escape(period.name)}</a>' for at, period in enumerate(shown))
    yield Markup(f'<nav aria-label="Configurations">{"".join(links)}</nav>')


def _shown(plan: Plan) -> list[PeriodPlan]:
    """In the plan's order."""
    room = min(MOST_CONFIGURATIONS, max(1, MOST_ARROWS // max(1, len(plan.network.links))))
    worst = sorted(plan.periods, key=lambda one: (one.complete, -one.summary.max_utilization))
    return [period for period in plan.periods if period in worst[:room]]
