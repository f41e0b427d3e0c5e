"""One configuration of a plan file, checked against its network, by router."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import isclose

from trunkline.errors import InputError
from trunkline.model.lsp_names import reserved_lsp_name
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan, Plan
from trunkline.model.units import format_bandwidth, quoted
from trunkline.model.wording import first_few
from trunkline.routers.export.dialect import LinkShares
from trunkline.routers.intent import Split
from trunkline.routers.tunnels import Reserved
from trunkline.routers.wanted import Goal, Translator


@dataclass(frozen=True, eq=False)
class Planned:
    name: str
    network: Network
    splits: Mapping[str, list[Split]]
    shares: Mapping[str, list[LinkShares]]
    """Both by router."""
    links_down: frozenset[str]


def configuration_named(plan: Plan, name: str | None, file: str) -> PeriodPlan:
    """By default the one with most demand, among those with the fewest drained links."""
    if name is None:
        return min(plan.periods, key=lambda x: (len(x.situation.drained), -x.target_mbps.sum()))
    for one in plan.periods:
        if one.name == name:
            return one
    known = first_few([quoted(one.name) for one in plan.periods], 10)
    raise InputError(f"the plan has no period {quoted(name)}; choose from {known}", file)


def mismatch(plan: Plan, network: Network) -> str | None:
    """How the network differs from the one that the plan was made for."""
    for link in plan.network.links:
        if link.id not in network.link_index:
            return f"it lacks the link {quoted(link.id)}"
        own = network.links[network.link_index[link.id]]
        if network.nodes[own.source].name != plan.network.nodes[link.source].name:
            return f"its link {quoted(link.id)} has other ends"
        if not isclose(own.capacity_mbps, link.capacity_mbps):
            has, had = format_bandwidth(own.capacity_mbps), format_bandwidth(link.capacity_mbps)
            return f"its link {quoted(link.id)} has {has}, and the plan's has {had}"
    for link in network.links:
        if link.id not in plan.network.link_index:
            return f"the plan lacks the link {quoted(link.id)}"
    for node in plan.network.nodes:
        if node.name not in network.node_index:
            return f"it lacks the node {quoted(node.name)}"
    return None


def planned(plan: Plan, configuration: PeriodPlan, network: Network) -> Planned:
    goal = Goal(plan.network, configuration, reserved=tuple(_reserved(plan, configuration)))
    by_router = Translator().translate(goal).splits
    splits = {router: [own[key] for key in sorted(own)] for router, own in by_router.items()}
    loads = configuration.links
    down = {link.id for link, up in zip(plan.network.links, loads.up, strict=True) if not up}
    shares: dict[str, list[LinkShares]] = {}
    for its_id, least in zip(plan.network.link_index, loads.class_min.T.tolist(), strict=True):
        link = network.links[network.link_index[its_id]]
        mbps = {
            name: rate
            for name, rate in zip(loads.classes, least, strict=True)
            if link.classes is None or name in link.classes
        }
        comment = f"{its_id}, interface {link.interface}" if link.interface else its_id
        found = LinkShares(its_id, network.nodes[link.target].name, mbps, comment)
        shares.setdefault(network.nodes[link.source].name, []).append(found)
    failed = frozenset(down - configuration.situation.drained)
    return Planned(configuration.name, network, splits, shares, failed)


def _reserved(plan: Plan, configuration: PeriodPlan) -> Iterator[Reserved]:
    network = plan.network
    rates = plan.booked_mbps.get(configuration.situation) or [0.0] * len(plan.bookings)
    for booking, mbps in zip(plan.bookings, rates, strict=True):
        request, links = booking.request, booking.links
        name = reserved_lsp_name(request)
        if name and links and links[-1] in network.link_index:
            egress = network.nodes[network.links[network.link_index[links[-1]]].target].name
            ends = request.ingress, egress
            yield Reserved(name, *ends, request.traffic_class, links, booking.protection, mbps)
