"""`trunkline demo`"""

import textwrap
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import click

from trunkline.cli.options import listen_address
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, table, tell

if TYPE_CHECKING:
    from trunkline.replay.result import Replay

_WIDTH = 100


@click.command()
@click.option(
    "--serve", is_flag=True, help="Open its web console, with simulated traffic, until stopped."
)
@click.option(
    "--listen",
    metavar="HOST:PORT",
    help="With --serve, where to listen.  [default: 127.0.0.1:8780, or else a free port]",
)
def demo(serve: bool, listen: str | None) -> None:
    """Plan an example site, and run it through a day."""
    if serve:
        return _serve(listen)
    if listen is not None:
        raise click.UsageError("--listen needs --serve.")
    return _replay()


def _serve(listen: str | None) -> None:
    address = listen_address(listen)

    from trunkline.cli.live_demo.serving import serve_demo

    with cleaning_up_on_signals():
        serve_demo(address)


def _replay() -> None:
    from trunkline.cli.summary import summary_lines
    from trunkline.planning import make_plan
    from trunkline.replay.example_day import example_day
    from trunkline.replay.inputs import Inputs
    from trunkline.resources import EXAMPLE_SITE, bundled
    from trunkline.service.config import CONFIG_NAME, read_config

    network, demands, policy = read_config(bundled(EXAMPLE_SITE) / CONFIG_NAME).sources.read(tell)
    plan = make_plan(network, demands, policy, notes=tell)
    show(
        "The example site is a European backbone with voice, business and best-effort traffic.",
        *summary_lines(plan),
    )

    from trunkline.replay.overview import comparison
    from trunkline.replay.running import run_replay

    traffic, failure = example_day(network, demands)
    inputs = Inputs(network, demands, policy, plan.calendar, traffic)
    day = run_replay(inputs, [failure], notes=tell)
    show(
        "",
        "A generated day, in which each sample is routed with what was decided before it:",
        *_story(day),
        "",
        *table(comparison(day), right=(1, 2, 3)),
        "",
        "To watch such days on a map, in your browser: trunkline demo --serve",
        "To change this site and plan it yourself: trunkline init my-site",
    )


def _story(day: "Replay") -> Iterator[str]:
    from trunkline.model.units import format_percent
    from trunkline.replay.example_day import SURGE_END, SURGE_START_S, surge_text
    from trunkline.replay.result import is_overloaded

    surge = f"{surge_text()}, and is back at {SURGE_END}."
    events = [(datetime.fromtimestamp(SURGE_START_S, UTC), surge)]
    events += [(x.time, x.text + (f" [{x.rule}]" if x.rule else "")) for x in day.decisions[1:]]
    worst = max(day.samples, key=lambda sample: sample.max_utilization)
    if is_overloaded(worst.max_utilization):
        load = format_percent(worst.max_utilization)
        events.append((worst.time, f"{worst.busiest_link} is offered {load}, the day's peak."))
    for time, text in sorted(events, key=lambda event: event[0]):
        yield from textwrap.wrap(
            f"  {time:%H:%M}  {text}", _WIDTH, subsequent_indent=" " * 9, break_on_hyphens=False
        )
