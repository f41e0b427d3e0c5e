"""`trunkline demo`"""

import click

from trunkline.cli.terminal import show

_BUSIEST_LINKS = 8


@click.command()
def demo() -> None:
    """Compare shortest paths with Trunkline on an example."""
    from trunkline.cli.solving import solve
    from trunkline.cli.summary import side_by_side, summary_lines, utilizations
    from trunkline.resources import EXAMPLE_SITE, bundled
    from trunkline.service.config import CONFIG_NAME, read_config

    plan = solve(read_config(bundled(EXAMPLE_SITE) / CONFIG_NAME).sources)
    loads = plan.periods[0].links
    before = utilizations(plan.network, loads.baseline_load)
    after = utilizations(plan.network, loads.load)
    busiest = [
        (plan.network.links[link].id, f"{before[link]:.1%}", f"{after[link]:.1%}")
        for link in (-before).argsort(kind="stable")[:_BUSIEST_LINKS]
    ]
    show(
        "The example site is a European backbone with voice, business and best-effort traffic.",
        *summary_lines(plan),
        "",
        *side_by_side("Busiest links", busiest),
        "",
        "To change this site and plan it yourself: trunkline init my-site",
    )
