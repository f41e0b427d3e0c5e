"""The demand and the look-ahead that `size` works with."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import click
import numpy as np

from trunkline.cli.terminal import tell
from trunkline.control.sizing.comparison import OPTIMAL, Sizing, filled
from trunkline.control.sizing.receding_series import work
from trunkline.control.sizing.window import largest_pull, lookahead_for
from trunkline.errors import InputError
from trunkline.formats.series import read_series
from trunkline.model.series import Series
from trunkline.model.units import quoted
from trunkline.model.wording import first_few

DEFAULT_LOOKAHEAD = 5
MAX_SAMPLES = 2_000_000
MAX_RECEDING_WORK = 2_000_000_000


def read_demand(path: Path) -> Series:
    """With a rate in every cell."""
    series = read_series(path, as_steps=True, max_samples=MAX_SAMPLES, notes=tell)
    unknown = np.isnan(series.mbps)
    empty = np.asarray(unknown.all(axis=0))
    if empty.all():
        raise InputError("no cell holds a rate; fill some in", series.file, series.columns[0].line)
    if empty.any():
        names = first_few(quoted(column.name) for column in compress(series.columns, empty))
        tell(f"{series.file}: columns without any rate are left out: {names}")
    if unknown[:, ~empty].any():
        tell(f"{series.file}: a cell without a rate repeats the last known one")
    columns = tuple(compress(series.columns, ~empty))
    return replace(series, columns=columns, mbps=filled(series.mbps[:, ~empty]))


def chosen_lookahead(
    sizing: Sizing, method: str, lookahead: int | None, max_error: float | None
) -> int | None:
    samples, lsps = sizing.demand.shape
    if method == OPTIMAL:
        if lookahead is not None or max_error is not None:
            tell("The optimum knows the whole series, so --lookahead and --max-error are ignored.")
        return None
    if max_error is not None:
        pull = largest_pull(sizing.demand, sizing.initial, sizing.weights)
        lookahead = lookahead_for(max_error, samples, sizing.weights, pull)
    ahead = min(DEFAULT_LOOKAHEAD if lookahead is None else lookahead, samples - 1)
    if method == "receding" and work(samples, lsps, sizing.weights, ahead) > MAX_RECEDING_WORK:
        raise click.UsageError(
            f"Looking {ahead:,} samples ahead of {samples * lsps:,} rates is over the limit of "
            f"{MAX_RECEDING_WORK:,} for their product. Look less far, or use --method optimal."
        )
    return ahead
