"""`trunkline failures`"""

import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from trunkline.cli import exit_status
from trunkline.cli.options import FILE, default_capacity_option, output_option, policy_option
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell

_MOST_JOBS = 1024


@click.command()
@click.argument("network", type=FILE)
@click.argument("demands", type=FILE, required=False)
@policy_option
@click.option("--nodes", is_flag=True, help="Also fail each node.")
@click.option("--srlgs", is_flag=True, help="Also fail each shared-risk link group.")
@click.option(
    "--period", metavar="NAME", help="Analyse this period.  [default: the one with most demand]"
)
@click.option("--from-plan", type=FILE, metavar="FILE", help="Start from this plan's paths.")
@click.option(
    "--jobs",
    type=click.IntRange(1, _MOST_JOBS),
    metavar="N",
    help="Use this many processes.  [default: one per core]",
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://HOST:8786."
)
@default_capacity_option
@output_option("Write every scenario as JSON")
def failures(
    network: Path,
    demands: Path | None,
    policies: tuple[str, ...],
    nodes: bool,
    srlgs: bool,
    period: str | None,
    from_plan: Path | None,
    jobs: int | None,
    scheduler: str | None,
    default_capacity: float | None,
    output: Path | None,
) -> None:
    """Fail each link in turn, and see what is lost.

    Shows the result on backups alone and after re-optimization. Exits 3 only if the plan is
    incomplete before any failure.
    """
    started = time.monotonic()
    from trunkline.cli.failure_text import analysis_lines
    from trunkline.cli.progress_line import ProgressLine
    from trunkline.configurations import configure
    from trunkline.failures.cluster import dask_workers
    from trunkline.failures.scenarios import chosen_configuration, single_failures
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.plan_reader import read_plan
    from trunkline.planning import plan_periods
    from trunkline.sources import Sources

    if jobs is not None and scheduler is not None:
        raise click.UsageError("Give --jobs or --scheduler, not both.")
    sources = Sources(network, demands, policies, default_capacity)
    if output is not None:
        check_writable(output, [*sources.files(), *filter(None, [from_plan])])
    topology, traffic, policy = sources.read(tell)
    in_force = None if from_plan is None else read_plan(from_plan, notes=tell)
    _, configurations = configure(topology, traffic, policy)
    # As in a whole plan, each configuration starts from those before it.
    needed = configurations[: chosen_configuration(configurations, period) + 1]
    scenarios = single_failures(topology, needed[-1].up, nodes, srlgs)
    if srlgs and not any(scenario.kind == "srlg" for scenario in scenarios):
        tell("--srlgs adds nothing: no link that is up has `srlgs`")

    with ExitStack() as stack:
        cluster = None if scheduler is None else stack.enter_context(dask_workers(scheduler))
        # Only now, so that bad input is refused before numba is even loaded.
        from trunkline.failures.analysis import analyse
        from trunkline.failures.processes import in_processes
        from trunkline.failures.study import Subject

        progress = stack.enter_context(ProgressLine(sys.stderr))
        plan = plan_periods(topology, needed, progress.update, tell, in_force)[-1]
        workers = cluster or partial(in_processes, jobs=jobs)
        analysis = analyse(Subject(topology, needed[-1], plan), scenarios, workers, progress.update)
    print_summary = tell if output is not None and is_standard_output(output) else show
    if output is not None:
        with cleaning_up_on_signals():
            write_atomically(output, [analysis.as_json()])
    print_summary(*analysis_lines(analysis))
    written = "" if output is None else f" and wrote {output}"
    tell(f"Analysed{written} in {time.monotonic() - started:.2f} s.")
    if not plan.complete:
        raise click.exceptions.Exit(exit_status.INCOMPLETE)
