"""The failures to try, and the configuration to try them on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from trunkline.errors import InputError, nearest
from trunkline.model.arrays import Bools
from trunkline.model.configuration import Configuration
from trunkline.model.failover import circuits
from trunkline.model.network import Network
from trunkline.model.units import quoted

Kind = Literal["link", "node", "srlg"]


@dataclass(frozen=True)
class Scenario:
    name: str
    kind: Kind
    links: tuple[int, ...]
    node: int | None = None


def single_failures(
    network: Network, up: Bools, nodes: bool = False, srlgs: bool = False
) -> list[Scenario]:
    """Links in file order, then nodes, then SRLGs by name. What is drained cannot fail."""
    of_circuit: dict[int, list[int]] = {}
    of_node: dict[int, list[int]] = {}
    of_srlg: dict[str, list[int]] = {}
    for index, first in enumerate(circuits(network).tolist()):
        if up[index]:
            link = network.links[index]
            of_circuit.setdefault(first, []).append(index)
            for end in {link.source, link.target} if nodes else ():
                of_node.setdefault(end, []).append(index)
            for srlg in link.srlgs if srlgs else ():
                of_srlg.setdefault(srlg, []).append(index)
    return [
        *(Scenario(_link_name(network, its), "link", tuple(its)) for its in of_circuit.values()),
        *(
            Scenario(f"node {network.nodes[node].name}", "node", tuple(its), node)
            for node, its in sorted(of_node.items())
        ),
        *(Scenario(f"srlg {name}", "srlg", tuple(its)) for name, its in sorted(of_srlg.items())),
    ]


def _link_name(network: Network, directions: list[int]) -> str:
    link = network.links[directions[0]]
    return link.id if len(directions) == 1 else link.id.replace("->", "-", 1)


def chosen_configuration(configurations: Sequence[Configuration], period: str | None) -> int:
    """The place of the one with that name, or else of the first with the most demand."""
    if period is None:
        totals = [float(one.trunks.bandwidth_mbps.sum()) for one in configurations]
        return totals.index(max(totals))
    for place, one in enumerate(configurations):
        if period.casefold() in (one.name.casefold(), one.situation.period.casefold()):
            return place
    names = [one.name for one in configurations]
    guess = nearest(period[:100], names)
    hint = f"did you mean {quoted(guess)}?" if guess else f"the first is {quoted(names[0])}"
    raise InputError(f"--period: there is no period {quoted(period)}; {hint}")
