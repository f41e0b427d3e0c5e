import json
import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.reading import Reader, refusal
from trunkline.formats import link_table
from trunkline.model.network import Link, Node

LINKS = """\
links:
  - {from: A, to: B, capacity: 10G, delay: 5ms, metric: 10, loss: 0.001%, name: main,
     colors: [red, dark blue], srlgs: [duct-7], classes: [ef, BE]}
  - {from: B, to: C, capacity: 2.5G, oneway: true}
"""
LINKS_CSV = """\
From,To,Capacity (Gbps),Latency,Cost,Loss %,Name,Colours,SRLG,Classes,One-way
A,B,10,5,10,0.001,main,red; dark blue,duct-7,EF BE,
B,C,2.5,,,,,,,,YES
"""
AB = "links:\n  - {from: A, to: B, capacity: 1"


def test_every_key() -> None:
    network = Reader().network(
        "n.yaml",
        "nodes:\n  - {name: A, lat: 51.5, lon: -0.1, router_id: 192.0.2.1, node_sid: 16001}\n"
        "  - B\n  - C\n  - {name: alone, lat: null}\n" + LINKS,
    )
    assert network.nodes == (
        Node("A", 51.5, -0.1, "192.0.2.1", 16001),
        *map(Node, ["B", "C", "alone"]),
    )
    sets = frozenset({"red", "dark blue"}), frozenset({"duct-7"}), frozenset({"EF", "BE"})
    assert network.links == (
        Link("A->B", 0, 1, 10_000, 10, 5, 1e-5, *sets, "main"),
        Link("B->A", 1, 0, 10_000, 10, 5, 1e-5, *sets, "main"),
        Link("B->C", 1, 2, 2500, 40),
    )


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("name", "text"),
    [("n.yml", LINKS), ("n.json", json.dumps(yaml.safe_load(LINKS))), ("n.csv", LINKS_CSV)],
)
def test_yaml_json_and_csv_agree(name: str, text: str, named: bool) -> None:
    assert Reader().network(name if named else "n", text) == Reader().network("n.yaml", LINKS)


def test_the_examples_of_the_manual() -> None:
    manual = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    examples = dict(reversed(re.findall(r"```(yaml|csv)\n(.*?)```", manual, re.DOTALL)))
    network, own = Reader().both("n.yaml", examples["yaml"])
    assert list(network.link_index) == ["A->B", "B->A", "B->C"]
    assert own.rows.bandwidth_mbps.tolist() == [200]
    assert Reader().demands(examples["csv"], examples["yaml"]).rows.max_hops.tolist() == [4]


def test_names_stay_text() -> None:
    names = ["NO", "007", "4", "1.10", "null", "1e3", "2001-01-01", "0x1F"]
    text = "links:\n" + "".join(f"  - {{from: on, to: {name}, capacity: 1}}\n" for name in names)
    assert [node.name for node in Reader().network("n.yaml", text).nodes] == ["on", *names]


def test_parallel_links_are_numbered_in_file_order() -> None:
    text = "from,to,capacity,oneway\nA,B,1,\nB,A,2,yes\nA,B,0,\nA,A,4,\n"
    links = Reader().network("n.csv", text).links
    assert {link.id: link.capacity_mbps for link in links} == {
        **{"A->B": 1, "B->A": 1, "B->A#2": 2},
        **{"A->B#2": 0, "B->A#3": 0, "A->A": 4},
    }


ODD_NAMES = st.sampled_from(["A", "B", "B#2", "A->B", "B->B", "B#2#2"])


@given(st.lists(st.tuples(ODD_NAMES, ODD_NAMES, st.sampled_from([0, 1e-6, 1, 1e12])), min_size=1))
def test_ids_are_unique_and_metrics_usable(rows: list[tuple[str, str, float]]) -> None:
    links = [dict(zip(("from", "to", "capacity"), row, strict=True)) for row in rows]
    network = Reader().network("n.json", json.dumps({"links": links}))
    assert len(network.link_index) == len(network.links)
    assert all(0 < link.metric < float("inf") for link in network.links)


def test_default_metrics_are_inverse_to_capacity() -> None:
    network = Reader().network("n.csv", "from,to,capacity\nA,B,10G\nB,C,1G\nC,D,0\n")
    assert network.metrics[::2].tolist() == [1, 10, 10]


def test_default_capacity() -> None:
    text = "from,to,capacity\nA,B,5\nB,C,\n"
    assert Reader().network("n.csv", text, 7).capacities.tolist() == [5, 5, 7, 7]
    message = refusal(Reader().network, "n.csv", text)
    assert message.startswith("3: ") and "--default-capacity" in message


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to,capacity\nA,B,1\nB,A,1\n", "set 'oneway'"),
        ("from,to,capacity\nA,B,1\nb,C,1\n", "'b' and 'B' are taken as two nodes"),
        ("from,to,capacity,metric\nA,B,1,5\nB,C,1,\n", "1 of 2 links have no metric"),
    ],
)
def test_likely_slips_are_noted(text: str, note: str) -> None:
    reader = Reader()
    reader.network("n.csv", text)
    assert note in reader.notes[0]


def test_anchors_merges_and_unit_suffixes() -> None:
    text = (
        "x-core: &core {capacity_gbps: 100, delay_us: 500}\nlinks:\n"
        "  - {<<: *core, from: A, to: B}\n  - {capacity_gbps: 1, <<: *core, from: B, to: C}\n"
    )
    network = Reader().network("n.yaml", text)
    assert network.capacities[::2].tolist() == [100_000, 1000]
    assert set(network.delays) == {0.5}


def test_demands_in_the_network_file() -> None:
    _, demands = Reader().both("n.yaml", AB + "}\ndemands:\n  - {from: B, to: A, bandwidth: 2G}")
    assert (demands.rows.source[0], demands.rows.bandwidth_mbps[0]) == (1, 2000)
    assert "trunkline gravity" in refusal(Reader().both, "n.yaml", AB + "}")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("link: []", "1: unknown key 'link' in a network; did you mean 'links'?"),
        (AB + ",\n     dealy: 1}", "3: unknown key 'dealy' in a link; did you mean 'delay'?"),
        (AB + ", cost: 1}", "2: unknown key 'cost' in a link; did you mean 'metric'?"),
        (AB + ",000}", "2: unknown key '000' in a link; a comma ends a value"),
        (AB + ",\n     capacity: 2}", "3: the key 'capacity' is also on line 2"),
        (AB + ", capacity_mbps: 2}", "2: 'capacity' is given twice"),
        (AB + ",\n     delay: .nan}", "3: delay: '.nan' is not a number"),
        (AB + "e-9}", "2: capacity: '1e-9' is under 1 bit/s"),
        (AB + ", metric: 0}", "2: metric: '0' is too small"),
        (AB + ", loss: 1}", "2: loss: '1' would lose every packet"),
        (AB + ", oneway: maybe}", "2: oneway: 'maybe' is neither"),
        (AB + ", delay: [1]}", "2: 'delay' must be a single value"),
        (AB + ', name: "a\\eb"}', "2: name: 'a\\x1bb' holds the unprintable"),
        (AB + "}\nnodes: [A, Bb]", "2: to: unknown node 'B'; did you mean 'Bb'?"),
        (AB + "}\nnodes:\n- A\n- A", "5: the name 'A' is also that of the node on line 4"),
        (AB + "}\nnodes: [{name: A, lat: 91}]", "3: lat: '91' is not a latitude"),
        (AB + "}\nnodes: [{name: A, router_id: 1.2.3}]", "3: router_id: '1.2.3' is not an IP"),
        (AB + "}\nnodes: [{name: A, node_sid: 1.5}]", "3: node_sid: '1.5' is not an MPLS label"),
        (AB + "}\n---\nlinks: []", "4: a second document"),
        (AB + "\n", "2: this is not valid YAML"),
        ("links:\n  - {from: A, capacity: 1}", "2: 'to' has no value"),
        ("links:\n  - A", "2: a link must be keys with values"),
        ("links: {from: A}", "1: 'links' must be a list"),
        ("links: []", "1: the network has no links"),
        ("links: !!python/name:os.getcwd x", "1: the tag"),
        ("links: &a [*a]", "1: the alias '*a' has no finished anchor"),
        ("# nothing", "1: this is not a network"),
    ],
)
def test_yaml_refusals(text: str, complaint: str) -> None:
    assert refusal(Reader().network, "n.yaml", text).startswith(complaint)


@pytest.mark.parametrize(
    ("link", "complaint"),
    [
        ('"to": "B",\n"capacity": NaN', "3: capacity: 'NaN' is not a number"),
        ('"to": "B",\n"capacity": -1', "3: capacity: '-1' is negative"),
        ('"to": "B",\n"to": "C"', "3: the key 'to' is also on line 2"),
        ('"to": "\\ud800"', "2: to: '\\ud800' holds the unprintable character U+D800"),
        ('"to": "B"\n"capacity": 1', "3: this is not valid JSON"),
    ],
)
def test_json_refusals(link: str, complaint: str) -> None:
    text = f'{{"links": [\n{{"from": "A", {link}}}]}}'
    assert refusal(Reader().network, "n.json", text).startswith(complaint)


@pytest.mark.parametrize("name", ["n.yaml", "n.json"])
def test_deep_nesting_is_refused(name: str) -> None:
    assert refusal(Reader().network, name, "[" * 100_000).startswith("1: the nesting is over 32")


def test_aliases_that_multiply_are_refused() -> None:
    levels = [f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, 10)]
    text = "\n".join(["x-0: &a0 [x]", *levels])
    assert refusal(Reader().network, "n.yaml", text).startswith("7: the file holds over 2,000,000")


@pytest.mark.parametrize(("limit", "line"), [("MAX_NODES", 4), ("MAX_LINKS", 3)])
def test_counts_are_limited(monkeypatch: pytest.MonkeyPatch, limit: str, line: int) -> None:
    monkeypatch.setattr(link_table, limit, 3)
    message = refusal(Reader().network, "n.csv", "from,to,capacity\nA,B,1\nB,C,1\nC,D,1\n")
    assert message.startswith(f"{line}: there are over 3")
