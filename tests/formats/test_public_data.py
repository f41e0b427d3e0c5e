import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest
import yaml

from tests.formats.reading import refusal
from trunkline.formats.inputs import read_inputs, read_network
from trunkline.model.network import Network


def files(shared: Path, pattern: str) -> list[Path]:
    found = sorted((shared / "data").glob(pattern))
    assert found
    return found


def arcs(network: Network) -> Counter[tuple[int, int, float]]:
    return Counter((link.source, link.target, link.capacity_mbps) for link in network.links)


def test_zoo_files_agree_with_networkx(shared: Path) -> None:
    for path in files(shared, "zoo/*.g*ml"):
        if path.suffix == ".gml":
            declared = path.read_text().replace("graph [", "graph [ multigraph 1", 1)
            graph = nx.parse_gml(declared, label="id")
        else:
            graph = nx.read_graphml(path, node_type=int, force_multigraph=True)
        position = {node: at for at, node in enumerate(graph)}
        expected = Counter(
            (position[tail], position[head], speed / 1e6)
            for one, other, speed in graph.edges(data="LinkSpeedRaw", default=7e6)
            for tail, head in {(one, other), (other, one)}
        )
        network = read_network(path, default_capacity_mbps=7)
        assert arcs(network) == expected, path
        assert len(network.node_index) == len(graph)
        for node, (_, known) in zip(network.nodes, graph.nodes(data=True), strict=True):
            assert node.name.startswith(" ".join(known.get("label", "").split()))
            assert (node.lat, node.lon) == (known.get("Latitude"), known.get("Longitude"))


def test_repetita_files_agree_with_their_text(shared: Path) -> None:
    for path in files(shared, "repetita/*.graph"):
        network, demands = read_inputs(path, path.with_suffix(".demands"))
        edges = map(str.split, path.read_text().partition("EDGES")[2].strip().splitlines()[2:])
        assert arcs(network) == Counter((int(e[1]), int(e[2]), int(e[4]) / 1000) for e in edges)
        rows = path.with_suffix(".demands").read_text().strip().splitlines()[2:]
        assert demands.rows.bandwidth_mbps.tolist() == [int(row.split()[3]) / 1000 for row in rows]


def test_pyntm_models(shared: Path) -> None:
    for path in files(shared, "pyntm/*.csv"):
        if "bad_node" in path.name:
            assert refusal(read_inputs, path, None).startswith("49: from: unknown node 'Y'")
            continue
        network, demands = read_inputs(path, None)
        assert len(network.links) == path.read_text(encoding="utf-8").count("-to-")
        assert len(demands.rows) >= 4


@pytest.mark.parametrize(
    ("name", "links", "sids"),
    [
        ("isis_ted_step7.json", 10, [None, None, None, 10400]),
        ("ospf_ted_step5.json", 8, [20010, 16020, None, 10400]),
    ],
)
def test_frr_databases(shared: Path, name: str, links: int, sids: list[int | None]) -> None:
    """IS-IS has 16 edges: three links are dual-stack, one is IPv4 only and one IPv6 only."""
    network = read_network(shared / "data" / "frr" / name)
    assert network.capacities.tolist() == [10] * links
    assert [node.node_sid for node in network.nodes] == sids


def test_abilene(shared: Path) -> None:
    path = shared / "data" / "abilene" / "network.yaml"
    metrics = [link["metric"] for link in yaml.safe_load(path.read_text())["links"]]
    assert read_network(path).metrics[::2].tolist() == metrics
    assert "traffic series" in refusal(read_inputs, path, path.with_name("week.csv"))


def test_reading_imports_nothing_heavy(shared: Path) -> None:
    script = (
        "import sys, pathlib; from trunkline.formats.inputs import read_network\n"
        "for name in sys.argv[1:]: read_network(pathlib.Path(name), default_capacity_mbps=1)\n"
        "print(*{'yaml', 'networkx', 'scipy', 'numba', 'pydantic'} & set(sys.modules))"
    )
    paths = [
        files(shared, pattern)[0] for pattern in ("*/*.graph", "*/*.gml", "*/*.graphml", "frr/*")
    ]
    assert subprocess.check_output([sys.executable, "-c", script, *paths], text=True) == "\n"
