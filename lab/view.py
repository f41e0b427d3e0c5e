"""What `make lab` shows. Traffic is counted at the hosts, and the rest comes from the daemon."""

from datetime import datetime
from itertools import zip_longest
from typing import Any

from lab.playground import Playground
from lab.site import Site
from lab.traffic import Stream

_ON_THEIR_WAY_SECONDS = 0.3


def network_lines(playground: Playground) -> list[str]:
    site = playground.site
    return [
        f"{'Traffic':<26}{'Mbit/s':>6}{'Sent':>10}{'Lost':>8}",
        *(_traffic(name, stream) for name, stream in playground.streams.items()),
        "Measured load, there and back",
        *_loads(site),
        "LSPs",
        *_lsps(site),
        "Decisions",
    ]


def decisions(site: Site) -> list[tuple[int, str]]:
    """The latest, oldest first, each with its number."""
    return [
        (one["id"], f"  {datetime.fromisoformat(one['time']).astimezone():%X} {one['text']}")
        for one in reversed(site.get("decisions?limit=30")["items"])
    ]


def _traffic(name: str, stream: Stream) -> str:
    due = max(0, stream.sent - int(_ON_THEIR_WAY_SECONDS * stream.packets_per_second))
    return f"  {name:<24}{stream.mbps:>6.2f}{stream.sent:>10,}{stream.arrived.count(0, 0, due):>8,}"


def _loads(site: Site) -> list[str]:
    links = site.get("links")["items"]
    # A link is `up` until there is a plan without it.
    status = site.get("measurements?kind=status")["items"]
    cut = {one["link"] for one in status if one["status"] == "down"}
    loads = {(x["from"], x["to"]): "down" if x["id"] in cut else _load(x) for x in links}
    cells = [
        f"  {f'{near}-{far}':<20}{load:>5}{loads.get((far, near), ''):>5}    "
        for (near, far), load in loads.items()
        if near < far
    ]
    return ["".join(row).rstrip() for row in zip_longest(cells[::2], cells[1::2], fillvalue="")]


def _load(link: dict[str, Any]) -> str:
    return "?" if link["measured_utilization"] is None else f"{link['measured_utilization']:.0%}"


def _lsps(site: Site) -> list[str]:
    return [
        f"  {lsp['class']:<3}{lsp['share']:>5.0%}  {lsp['role']:<10}"
        f"{lsp['state'] or '-':<10}"
        + "-".join([lsp["from"], *(link.partition("->")[2] for link in lsp["links"])])
        for lsp in site.get("lsps")["items"]
    ]
