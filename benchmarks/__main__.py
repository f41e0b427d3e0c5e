"""`python -m benchmarks`"""

from pathlib import Path

import click

from benchmarks.context import ARC_LP_CAP_SECONDS, DEFAULT_DATA, Context
from benchmarks.machine import describe_machine
from benchmarks.suites import SUITES
from trunkline.errors import InputError


@click.command(epilog=f"Suites: {', '.join(SUITES)}.")
@click.argument("names", metavar="[SUITE]...", nargs=-1, type=click.Choice(list(SUITES)))
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    default=DEFAULT_DATA,
    metavar="FOLDER",
    help="Has data/repetita, data/zoo and data/abilene.  [default: ../shared beside the checkout]",
)
@click.option(
    "--cap",
    type=click.FloatRange(min=0, min_open=True),
    default=ARC_LP_CAP_SECONDS,
    metavar="SECONDS",
    show_default=True,
    help="The arc LP's time limit on each instance.",
)
@click.option(
    "--repeats",
    type=click.IntRange(min=1),
    default=5,
    show_default=True,
    help="Timed runs after the warm-up.",
)
@click.option(
    "--seeds",
    type=click.IntRange(min=1),
    default=10,
    show_default=True,
    help="Random networks of each size.",
)
def main(names: tuple[str, ...], data: Path, cap: float, repeats: int, seeds: int) -> None:
    """Run the named suites, or all, and print their results as Markdown.

    Exits 1 if a result is wrong. A missed target for time or memory is only printed.
    """
    chosen = {name: SUITES[name] for name in names or SUITES}
    for name, suite in chosen.items():
        for needed in suite.needs:
            if not (data / needed).exists():
                free = " and ".join(other for other in SUITES if not SUITES[other].needs)
                raise click.UsageError(
                    f"The suite {name} needs public data, and {data / needed} is missing. "
                    f"Name another folder with --data; docs/benchmarks.md says what it must hold. "
                    f"The suites {free} need no data."
                )

    context = Context(data, cap, repeats, seeds)
    click.echo(describe_machine())
    wrong = False
    for name, suite in chosen.items():
        click.echo(f"Running {name}...", err=True)
        try:
            report = suite.run(context)
        except InputError as error:
            raise click.UsageError(str(error)) from None
        click.echo(f"\n### {name}\n\n{report.markdown()}")
        wrong |= report.wrong
    raise click.exceptions.Exit(int(wrong))


if __name__ == "__main__":
    main()
