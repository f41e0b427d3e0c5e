"""Each router's configuration as text, whole or as a difference."""

from dataclasses import dataclass
from typing import NamedTuple

from trunkline.model.network import Network
from trunkline.routers.export import head_end
from trunkline.routers.export.dialect import Dialect, Report
from trunkline.routers.export.frr import FRR
from trunkline.routers.export.hops import Hops
from trunkline.routers.export.iosxr import IOS_XR
from trunkline.routers.export.junos import JUNOS
from trunkline.routers.export.sources import Planned
from trunkline.routers.export.statements import Layer, difference
from trunkline.routers.export.syntax import comment_lines

DIALECTS = {"junos": JUNOS, "iosxr": IOS_XR, "frr": FRR}


@dataclass(frozen=True)
class Style:
    dialect: Dialect
    uses_rsvp: bool
    max_sid_depth: int
    has_shares: bool


class Exported(NamedTuple):
    text: str
    shortfalls: list[str]
    """What the plan asks of the router and the text does not express."""
    is_void: bool
    """Whether the router has LSPs, and none could be written."""
    has_lsps: bool


def has_sids(network: Network) -> bool:
    return any(node.node_sid is not None for node in network.nodes) or any(
        link.adjacency_sid for link in network.links
    )


class Exporter:
    def __init__(self, style: Style, new: Planned, old: Planned | None = None) -> None:
        self._style, self._new, self._old = style, new, old
        self._hops = {
            one: Hops(one.network, one.links_down, style.max_sid_depth) for one in (new, old) if one
        }

    def export(self, router: str) -> Exported:
        dialect, shortfalls = self._style.dialect, list[str]()
        layers = self._layers(self._new, router, shortfalls.append)
        has_lsps = bool(layers[0].statements)
        heading = [
            f"Router {router}",
            f"From Trunkline, for {dialect.title}: period {self._new.name}",
        ]
        if self._old:
            layers = difference(self._layers(self._old, router, lambda text: None), layers)
            heading.append(f"Only the changes from period {self._old.name} of the earlier plan")
        if self._style.uses_rsvp and has_lsps:
            heading.append(f"Splits need '{dialect.rsvp_needs}', and classes your own steering")
        heading += [f"NOT AS PLANNED: {text}" for text in shortfalls]
        lines = [*comment_lines(dialect.comment_mark, heading), *dialect.lines(layers), ""]
        is_void = bool(self._new.splits.get(router)) and not has_lsps
        return Exported("\n".join(lines), shortfalls, is_void, has_lsps)

    def _layers(self, planned: Planned, router: str, report: Report) -> list[Layer]:
        """The paths come first."""
        dialect, hops = self._style.dialect, self._hops[planned]
        splits = planned.splits.get(router, [])
        if self._style.uses_rsvp and dialect.signalled:
            layers = dialect.signalled(list(head_end.signalled(splits, hops, report)))
        else:
            layers = dialect.policies(list(head_end.policies(splits, hops, dialect, report)))
        if self._style.has_shares and dialect.shares:
            layers += dialect.shares(planned.shares.get(router, []), report)
        return layers
