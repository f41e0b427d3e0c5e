"""`trunkline diff`"""

from pathlib import Path

import click

from trunkline.cli.options import FILE, STANDARD_OUTPUT, output_option
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show, tell


@click.command()
@click.argument("old", type=FILE)
@click.argument("new", type=FILE)
@output_option("Write every change as JSON")
@click.option("--json", "as_json", is_flag=True, help="Print that JSON instead of the summary.")
def diff(old: Path, new: Path, output: Path | None, as_json: bool) -> None:
    """Compare two plan files.

    Shows the LSPs added, removed and resized, the traffic moved, and utilization before and after.
    To preview a rule, plan without it and with it, and compare the two. Exits 0 either way.
    """
    import orjson

    from trunkline.cli.difference_text import difference_lines
    from trunkline.formats.atomic import check_writable, is_standard_output, write_atomically
    from trunkline.formats.difference_json import difference_json
    from trunkline.formats.plan_reader import read_plan
    from trunkline.model.difference import compare_plans

    if output is not None:
        check_writable(output, (old, new))
        if output == STANDARD_OUTPUT or is_standard_output(output):
            output, as_json = None, True
    difference = compare_plans(read_plan(old, tell), read_plan(new, tell))
    document = difference_json(difference, with_traffic=as_json or output is not None)
    content = [orjson.dumps(document, option=orjson.OPT_APPEND_NEWLINE)]
    if output is not None:
        with cleaning_up_on_signals():
            write_atomically(output, content)
        tell(f"Wrote {output}.")
    if as_json:
        write_atomically(STANDARD_OUTPUT, content)
    else:
        show(*difference_lines(document))
