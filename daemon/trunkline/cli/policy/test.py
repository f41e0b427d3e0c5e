"""`trunkline policy test`"""

from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE, default_capacity_option, fail_option, policy_option
from trunkline.cli.terminal import show, tell

_MOST_COUNTEREXAMPLES = 4


@click.command()
@click.argument("expectations", type=FILE)
@click.argument("network", type=FILE)
@click.argument("demands", type=FILE, required=False)
@policy_option
@fail_option
@default_capacity_option
def test(
    expectations: Path,
    network: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    failed_links: tuple[str, ...],
    default_capacity: float | None,
) -> None:
    """Check that a plan is as you expect.

    Plans as `trunkline plan` does, and exits 1 if an expectation fails. EXPECTATIONS is a text file
    with one on each line, such as:

    \b
      EF from London to Oslo avoids Paris
      EF has delay <= 40ms
      Period day: all is placed
      Link London-Paris has BE max <= 30%
      Rule voice is applied
      maxLinkLoad < 80%
    """
    from trunkline.cli.solving import solve_some
    from trunkline.configurations import configure
    from trunkline.expectations.checking import counterexamples, needed
    from trunkline.expectations.reading import read_expectations
    from trunkline.model.wording import counted
    from trunkline.policy.subjects import Subjects
    from trunkline.sources import Sources

    graph, forecast, policy = Sources(network, demands, policies, default_capacity).read(tell)
    _, configurations = configure(graph, forecast, policy, failed_links)
    expected = read_expectations(expectations, Subjects(graph, configurations))
    periods = solve_some(graph, configurations, needed(expected, configurations))
    failures = 0
    for expectation in expected:
        if found := counterexamples(expectation, graph, periods):
            failures += 1
            show(f"{expectations}:{expectation.line}: failed: {expectation.text}")
            for name, text in found[:_MOST_COUNTEREXAMPLES]:
                show(f"  in {name}: {text}" if name and len(configurations) > 1 else f"  {text}")
            if len(found) > _MOST_COUNTEREXAMPLES:
                show(f"  and in {counted(len(found) - _MOST_COUNTEREXAMPLES, 'other period')}")
    show(f"{len(expected) - failures:,} passed, {failures:,} failed.")
    if failures:
        raise click.exceptions.Exit(exit_status.FAULT_FOUND)
