"""What `overlay` prints and writes."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

import orjson

from trunkline.cli.terminal import table
from trunkline.control.setup.layers import Change
from trunkline.control.setup.optimal import MAX_REQUESTS
from trunkline.control.setup.simulation import Run
from trunkline.model.network import Network
from trunkline.model.units import format_bandwidth
from trunkline.model.wording import counted

FORMAT = 1


def as_json(network: Network, runs: Sequence[Run]) -> bytes:
    documents = [_run_json(network, run) for run in runs]
    document = {"format": FORMAT, **(documents[0] if len(runs) == 1 else {"runs": documents})}
    return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def summary(network: Network, requests: int, runs: Sequence[Run]) -> Iterator[str]:
    optical = network.optical
    layers = (
        f"{counted(optical.wavelengths, 'wavelength')} of {format_bandwidth(optical.capacity_mbps)}"
        if optical
        else "no optical layer"
    )
    yield f"{counted(requests, 'request')}, with {layers}."
    yield ""
    columns = [_figures(run) for run in runs]
    rows = [
        [label, *(column[label] for column in columns)]
        for label in columns[0]
        if optical or "lightpath" not in label.lower()
    ]
    yield from table([["", *(run.strategy for run in runs)], *rows], range(1, len(runs) + 1))
    if fallbacks := sum(run.fallbacks for run in runs):
        yield ""
        yield (
            f"one-step made {counted(fallbacks, 'decision')} for optimal, whose model holds at "
            f"most {MAX_REQUESTS} requests of a pair."
        )


def _figures(run: Run) -> dict[str, str]:
    cost = run.cost
    return {
        "Discounted cost": _amount(cost.total),
        "  LSP bandwidth": _amount(cost.lsp_bandwidth),
        "  LSP switching": _amount(cost.lsp_switching),
        "  LSP signalling": _amount(cost.lsp_signalling),
        "  Lightpath bandwidth": _amount(cost.lightpath_bandwidth),
        "  Lightpath switching": _amount(cost.lightpath_switching),
        "  Lightpath signalling": _amount(cost.lightpath_signalling),
        "LSP modifications": f"{run.lsp_modifications:,}",
        "Lightpath modifications": f"{run.lightpath_modifications:,}",
        "Mean waste on LSPs": format_bandwidth(run.lsp_waste.mean_mbps),
        "Mean waste on lightpaths": format_bandwidth(run.lightpath_waste.mean_mbps),
        "Rejections": f"{len(run.rejected):,}",
    }


def _amount(cost: float) -> str:
    return f"{cost:,.0f}" if cost >= 1000 else f"{round(cost, 9):.4g}"


def _run_json(network: Network, run: Run) -> dict[str, Any]:
    return {
        "strategy": run.strategy,
        "cost": {"total": run.cost.total, **asdict(run.cost)},
        "modifications": {"lsp": run.lsp_modifications, "lightpath": run.lightpath_modifications},
        "wasted": {"lsp": run.lsp_waste, "lightpath": run.lightpath_waste},
        "fallbacks": run.fallbacks,
        "actions": [_action_json(network, *action) for action in run.actions],
        "rejections": [
            {
                "time": request.time,
                "from": network.nodes[request.source].name,
                "to": network.nodes[request.target].name,
                "bandwidth_mbps": request.mbps,
            }
            for request in run.rejected
        ],
    }


def _action_json(network: Network, time: float, change: Change) -> dict[str, Any]:
    links = [network.links[fibre] for fibre in change.fibres]
    return {
        "time": time,
        "action": change.verb,
        "from": network.nodes[links[0].source].name,
        "to": network.nodes[links[-1].target].name,
        "links": [link.id for link in links],
        "bandwidth_mbps": change.mbps,
        "wavelength": change.wavelength,
    }
