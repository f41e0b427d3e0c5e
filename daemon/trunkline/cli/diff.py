"""`trunkline diff`"""

from pathlib import Path
from typing import Any

import click

from trunkline.cli.client.options import Remote, with_remote
from trunkline.cli.options import STANDARD_OUTPUT, output_option
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell

_LONGEST_COMPARISON_S = 600


@click.command()
@click.argument("plans", metavar="[[OLD] NEW]", nargs=-1)
@output_option("Write every change as JSON")
@with_remote
def diff(remote: Remote, plans: tuple[str, ...], output: Path | None) -> None:
    """Compare two plans: files, or the daemon's.

    Shows the LSPs added, removed and resized, the traffic moved, and utilization before and after.
    To preview a rule, plan without it and with it, and compare the two. Exits 0 either way.

    OLD and NEW are two plan files, or numbers of the daemon's plans, where OLD is by default the
    plan in force. With neither, it shows what the waiting plan would change, or else what the plan
    in force has changed.
    """
    import orjson

    from trunkline.cli.difference_text import difference_lines
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically

    files, as_json = _files_among(plans, remote), remote.as_json
    if output is not None:
        check_writable(output, files)
        if output == STANDARD_OUTPUT or is_standard_output(output):
            output, as_json = None, True
    in_full = as_json or output is not None
    document = _of_files(files, in_full) if files else _of_daemon(remote, plans, in_full)
    content = [orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)]
    if output is not None:
        with cleaning_up_on_signals():
            write_atomically(output, content)
        tell(f"Wrote {output}.")
    if as_json:
        write_atomically(STANDARD_OUTPUT, content)
        return
    heading = [] if files else ["From plan {old} to plan {new}.".format(**document["plans"]), ""]
    show(*heading, *difference_lines(document))


def _files_among(plans: tuple[str, ...], remote: Remote) -> list[Path]:
    """Empty if the daemon is meant. Two files may be named by digits too."""
    paths = list(map(Path, plans))
    are_numbers = all(one.isascii() and one.isdigit() and len(one) < 16 for one in plans)
    if len(plans) > 2 or (len(plans) == 1 and not are_numbers):
        raise click.UsageError("Give two plan files, or up to two numbers of the daemon's plans.")
    if not are_numbers:
        return paths
    is_local = len(plans) == 2 and not (remote.config or remote.url)
    return paths if is_local and all(path.is_file() for path in paths) else []


def _of_files(files: list[Path], with_traffic: bool) -> dict[str, Any]:
    from trunkline.formats.difference_json import difference_json
    from trunkline.formats.plan_reader import read_plan
    from trunkline.model.difference import compare_plans

    old, new = (read_plan(path, tell) for path in files)
    return difference_json(compare_plans(old, new), with_traffic=with_traffic)


def _of_daemon(remote: Remote, numbers: tuple[str, ...], with_traffic: bool) -> Any:
    sides = zip(("new", "old"), reversed(numbers), strict=False)
    query = f"traffic={int(with_traffic)}" + "".join(f"&{side}={number}" for side, number in sides)
    return remote.call("GET", f"difference?{query}", timeout_s=_LONGEST_COMPARISON_S)
