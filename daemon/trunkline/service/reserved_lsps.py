"""The LSPs that should exist beside the plan's: those of bookings, and direct ones."""

from dataclasses import dataclass
from datetime import datetime

from trunkline.model.booking import Purpose
from trunkline.model.lsp_names import reserved_lsp_name
from trunkline.service.bookings.register import holding
from trunkline.service.view import View


@dataclass(frozen=True)
class ReservedLsp:
    name: str
    kind: Purpose
    ingress: str
    egress: str
    traffic_class: str
    links: tuple[str, ...]
    """Empty if it is on lightpaths."""
    protection: tuple[str, ...]
    mbps: float
    """Zero for a booking between its windows."""
    lightpaths: tuple[int, ...] = ()


def reserved_lsps(view: View, instant: datetime) -> list[ReservedLsp]:
    """Without those that are broken, or outside their dates."""
    if view.current is None:
        return []
    network, found = view.current.plan.network, []
    for one in holding(view.bookings.by_name.values(), instant):
        request, name = one.request, reserved_lsp_name(one.request)
        if name and not (request.start and instant < request.start):
            last = network.links[network.link_index[one.links[-1]]]
            ends = request.ingress, network.nodes[last.target].name, request.traffic_class
            mbps = request.mbps_at(instant)
            found.append(ReservedLsp(name, request.purpose, *ends, one.links, one.protection, mbps))
    for name, lit in view.on_demand.lit.items():
        ends = lit.flow.ingress, lit.flow.egress, lit.flow.traffic_class
        under = view.on_demand.carrying(lit.flow)
        found.append(ReservedLsp(name, Purpose.DIRECT, *ends, (), (), lit.mbps, under))
    return found
