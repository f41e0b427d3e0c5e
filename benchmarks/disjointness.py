"""Judges the backups in a plan file with networkx. Every link must run both ways."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import networkx as nx

Json = dict[str, Any]
Circuit = tuple[frozenset[str], str]
Routes = list[tuple[float, list[str], list[str]]]
"""Each LSP's bandwidth, its links, and those of its backup."""


class Coverage(NamedTuple):
    possible: int
    """The trunks that have a disjoint pair."""
    covered: int
    """Those of them in which every active LSP has a disjoint backup."""


class Judge:
    def __init__(self, period: Json, by_node: bool) -> None:
        self._trunks, self._by_node = period["trunks"], by_node
        self._links = {link["id"]: link for link in period["links"] if link["capacity_mbps"]}
        self._circuit: dict[str, Circuit] = {
            its_id: (
                frozenset((x["from"], x["to"])),
                its_id.removeprefix(f"{x['from']}->{x['to']}"),
            )
            for its_id, x in self._links.items()
        }

    def coverage(self) -> Coverage:
        # A node in the middle of each link keeps parallel ones apart.
        graph = nx.Graph((end, one) for one in self._circuit.values() for end in one[0])
        find = nx.biconnected_components if self._by_node else _bridgeless_components
        parts: dict[str, set[int]] = {}
        for number, part in enumerate(find(graph)):
            for node in part:
                parts.setdefault(node, set()).add(number)
        possible = [x for x in self._trunks if x["lsps"] and parts[x["from"]] & parts[x["to"]]]
        covered = sum(all(self._disjoint(*x[1:]) for x in _routes(trunk)) for trunk in possible)
        return Coverage(len(possible), covered)

    def planned(self) -> Routes:
        return [route for trunk in self._trunks for route in _routes(trunk)]

    def shortest(self, metric: dict[str, float]) -> Routes:
        """The same LSPs, with each disjoint backup replaced by the shortest one."""
        graph = nx.DiGraph()
        for its_id, link in self._links.items():
            graph.add_edges_from([(link["from"], (its_id,)), ((its_id,), link["to"])])

        def around(path: list[str]) -> list[str]:
            risks = self._risks(path)

            def length(tail: Any, head: Any, _: Any) -> float | None:
                if isinstance(head, tuple):
                    return None if self._circuit[head[0]] in risks else metric[head[0]]
                return None if head in risks else 0.0

            ends = self._links[path[0]]["from"], self._links[path[-1]]["to"]
            return [hop[0] for hop in nx.bidirectional_dijkstra(graph, *ends, length)[1][1::2]]

        return [
            (mbps, path, around(path) if self._disjoint(path, backup) else backup)
            for mbps, path, backup in self.planned()
        ]

    def peaks(self, routes: Routes) -> list[float]:
        """The highest utilization after each link's failure. LSPs without a way are dropped."""
        load: Counter[str] = Counter()
        change: dict[Circuit, Counter[str]] = {one: Counter() for one in self._circuit.values()}
        for mbps, path, backup in routes:
            load.update(dict.fromkeys(path, mbps))
            also_hit = {self._circuit[link] for link in backup}
            for failed in map(self._circuit.__getitem__, path):
                change[failed].subtract(dict.fromkeys(path, mbps))
                change[failed].update({} if failed in also_hit else dict.fromkeys(backup, mbps))
        return [
            max((load[x] + more[x]) / link["capacity_mbps"] for x, link in self._links.items())
            for more in change.values()
        ]

    def _risks(self, path: list[str]) -> set[Any]:
        nodes = [self._links[link]["to"] for link in path[:-1]] if self._by_node else []
        return {*nodes, *map(self._circuit.__getitem__, path)}

    def _disjoint(self, path: list[str], backup: list[str]) -> bool:
        return bool(backup) and self._risks(path).isdisjoint(self._risks(backup))


def _bridgeless_components(graph: Any) -> Any:
    return nx.connected_components(nx.restricted_view(graph, [], list(nx.bridges(graph))))


def _routes(trunk: Json) -> Iterator[tuple[float, list[str], list[str]]]:
    backups = {x["protects"]: x["links"] for x in trunk["lsps"] if x["role"] == "backup"}
    for lsp in trunk["lsps"]:
        if lsp["role"] == "active":
            yield lsp["bandwidth_mbps"], lsp["links"], backups.get(lsp["name"], [])
