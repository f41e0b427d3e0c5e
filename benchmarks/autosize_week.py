"""AutoSize through a replay of the Abilene week, beside two fixed reservations."""

import tempfile
from pathlib import Path

import numpy as np

from trunkline.formats.source import ignore
from trunkline.replay.inputs import read_inputs
from trunkline.replay.running import run_replay
from trunkline.sources import Sources

_POLICIES = ("AutoSize every 30min", "AutoSize every 30min, Overprovision 20%")


def autosize_rows(network: Path, series: Path) -> list[tuple[str, str, str]]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "sizing.policy")
        for policy in _POLICIES:
            rules.write_text(policy)
            inputs = read_inputs(Sources(network, None, (str(rules),)), series, ignore)
            week = run_replay(inputs, with_optimum=False)
            figures = _figures(week.mean_reserved_mbps, week.mean_above_reservation_mbps)
            rows.append((f"`replay`, `{policy}`", figures, f"{week.resizes:,} resizes"))
    traffic = inputs.traffic.filled
    fixed = {"the first sample": traffic[0], "its 95th percentile": np.percentile(traffic, 95, 0)}
    for name, sizes in fixed.items():
        above = np.maximum(traffic - sizes, 0).sum(axis=1).mean()
        rows.append((f"Abilene, fixed at {name}", _figures(sizes.sum(), above), "No resizes"))
    return rows


def _figures(reserved_mbps: float, above_mbps: float) -> str:
    return f"{reserved_mbps:,.0f} Mbit/s reserved, {above_mbps:,.0f} Mbit/s above"
