"""The routers, as `routers` and `status` print them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from trunkline.cli.terminal import table
from trunkline.model.units import format_percent
from trunkline.model.wording import counted, first_few

_Json = Mapping[str, Any]

_LSP_STATES = ("installed", "pending", "failed")
_MOST_NAMED = 5


def router_lines(answer: _Json) -> list[str]:
    if not answer["items"]:
        return ["No plan is in force yet."]
    driven = [one for one in answer["items"] if one["driver"] != "files"]
    rows = [
        [one["node"], one["driver"], one["state"], *(f"{one['lsps'][x]:,}" for x in _LSP_STATES)]
        for one in driven
    ]
    heading = ["Router", "Driver", "State", "Installed", "Pending", "Failed"]
    lines = [*table([heading, *rows], right=[3, 4, 5]), ""] if rows else []
    if others := len(answer["items"]) - len(driven):
        written = counted(answer["lsps"]["written"], "LSP")
        lines.append(f"Nothing is pushed to {counted(others, 'router')}: {written} only in files.")
        lines += [] if driven else ["To program routers, add [routers] to trunkline.toml."]
    if transition := answer["transition"]:
        lines.append(_transition(transition))
    lines += (_trouble(one) for one in answer["items"] if one["error"])
    lines += _unsupported(driven)
    return lines if lines[-1] else lines[:-1]


def router_summary(figures: _Json) -> str:
    states = [
        f"{count:,} {'with only a file' if state == 'files' else state.replace('-', ' ')}"
        for state, count in figures["states"].items()
        if count
    ]
    lsps = [f"{count:,} {x}" for x in _LSP_STATES if (count := figures["lsps"][x])]
    return ", ".join(states) + (f"; LSPs: {', '.join(lsps)}" if lsps else "")


def _transition(one: _Json) -> str:
    which = "The last change moved" if one["done"] else "A change is moving"
    where = f" on {one['worst_link']}" if one["worst_link"] else ""
    worst = format_percent(one["worst_utilization"])
    return f"{which} {counted(one['moves'], 'tunnel')}, with at most {worst}{where} on the way."


def _trouble(router: _Json) -> str:
    wait_s = router["retry_in_s"]
    again = "" if wait_s is None else f" The next try is in {wait_s:.0f} s."
    return f"{router['node']}: {router['error'].rstrip('.')}.{again}"


def _unsupported(routers: Sequence[_Json]) -> Iterator[str]:
    """Routers of one driver lack the same, so each lack gets one line."""
    nodes: dict[str, list[str]] = {}
    for one in routers:
        for text in one["unsupported"]:
            lack = text.removeprefix(f"The driver of {one['node']} ")
            nodes.setdefault(lack, []).append(one["node"])
    for lack, names in nodes.items():
        yield f"The driver of {first_few(names, _MOST_NAMED)} {lack}"
