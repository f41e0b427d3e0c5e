"""Bookings, as `book` prints them."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from trunkline.cli.terminal import table
from trunkline.model.units import format_bandwidth, format_delay


def details(booking: dict[str, Any]) -> list[str]:
    first, last, delay = booking["first_date"], booking["last_date"], booking["max_delay_ms"]
    rows = {
        "Name": booking["name"],
        "State": ": ".join(filter(None, (booking["state"], booking["reason"]))),
        "Traffic": f"{booking['class']} from {booking['from']} to {' or '.join(booking['to'])}",
        "Profile": f"{booking['profile']} ({booking['time_zone']})",
        "Dates": " ".join(filter(None, (first and f"from {first}", last and f"until {last}"))),
        "Max delay": delay is not None and format_delay(delay),
        "LSP": booking["lsp"],
        "Path": " ".join(booking["links"]),
        "Protection": " ".join(booking["protection_links"]),
        "Now": format_bandwidth(booking["bandwidth_mbps"]),
        "Next": _next(booking),
    }
    return table([[label, text] for label, text in rows.items() if text])


def overview(bookings: list[dict[str, Any]]) -> list[str]:
    if not bookings:
        return ["There are no bookings."]
    rows = [
        [
            *(one["name"], one["from"], "|".join(one["to"]), one["class"], one["state"]),
            *(format_bandwidth(one["bandwidth_mbps"]), _next(one)),
        ]
        for one in bookings
    ]
    return table([["Name", "From", "To", "Class", "State", "Now", "Next"], *rows], right=[5])


def _next(booking: dict[str, Any]) -> str:
    if booking["next_change_at"] is None:
        return ""
    at = datetime.fromisoformat(booking["next_change_at"]).astimezone(
        ZoneInfo(booking["time_zone"])
    )
    return f"{format_bandwidth(booking['next_bandwidth_mbps'])} from {at:%a %Y-%m-%d %H:%M %Z}"
