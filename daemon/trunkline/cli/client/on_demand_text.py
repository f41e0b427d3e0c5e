"""On-demand requests and lightpaths, as their commands print them."""

from typing import Any

from trunkline.cli.client.status_text import local_time
from trunkline.cli.terminal import table
from trunkline.model.units import format_bandwidth

_Json = dict[str, Any]


def request_details(request: _Json) -> list[str]:
    rows = {
        "Name": request["name"],
        "State": ": ".join(filter(None, (request["state"], request["reason"]))),
        "Traffic": f"{request['class']} from {request['from']} to {request['to']}",
        "Bandwidth": format_bandwidth(request["bandwidth_mbps"]),
        "Until": _end(request),
        "LSP": request["lsp"] or "hop by hop",
        "Path": " ".join(request["links"]),
        "Protection": " ".join(request["protection_links"]),
        "Lightpaths": " ".join(map(str, request["lightpaths"])),
    }
    return table([[label, text] for label, text in rows.items() if text])


def request_overview(requests: list[_Json]) -> list[str]:
    if not requests:
        return ["There are no requests."]
    rows = [
        [
            *(one["name"], one["from"], one["to"], one["class"]),
            *(format_bandwidth(one["bandwidth_mbps"]), one["state"], _carrier(one), _end(one)),
        ]
        for one in requests
    ]
    heading = ["Name", "From", "To", "Class", "Bandwidth", "State", "On", "Until"]
    return table([heading, *rows], right=[4])


def lightpath_overview(lightpaths: list[_Json]) -> list[str]:
    if not lightpaths:
        return ["There are no lightpaths."]
    rows = [
        [
            *(str(one["id"]), one["state"], one["from"], one["to"], one["class"]),
            *(format_bandwidth(one["capacity_mbps"]), str(one["wavelength"])),
            " ".join(one["links"]),
        ]
        for one in lightpaths
    ]
    heading = ["Id", "State", "From", "To", "Class", "Capacity", "Wavelength", "Fibres"]
    return table([heading, *rows], right=[0, 5, 6])


def _carrier(request: _Json) -> str:
    if request["lightpaths"]:
        return "lightpath"
    return "direct LSP" if request["lsp"] else "default LSPs" if request["links"] else ""


def _end(request: _Json) -> str:
    return local_time(request["ends_at"]) if request["ends_at"] else "released"
