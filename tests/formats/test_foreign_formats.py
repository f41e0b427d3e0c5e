import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.reading import TRIANGLE, Reader, contents, refusal
from tests.formats.samples import FRR, GML, GRAPH, GRAPHML, PYNTM
from trunkline.errors import InputError
from trunkline.model.network import Link, Node

DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 1 1500\nd1 2 2 0\n"


def test_repetita_graph() -> None:
    network = Reader().network("n", GRAPH)
    assert network.nodes == (Node("a,+b", 48.0, 2.5), Node("c_1"), Node("c_2"))
    assert network.links == (
        Link("a,+b->c_1", 0, 1, 2500, 10, 1.5, name="edge_0"),
        Link("c_1->a,+b", 1, 0, 1, 20, 0.007, name="edge_1"),
    )


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(0, 10**15))))
def test_repetita_fast_and_careful_paths_agree(rows: list[tuple[int, int, int]]) -> None:
    text = f"DEMANDS {len(rows)}\nlabel src dest bw\n"
    text += "".join("d {} {} {}\n".format(*row) for row in rows)
    fast = contents(Reader().demands(text, GRAPH))
    assert fast == contents(Reader().demands(text + "# A comment takes the careful path\n", GRAPH))
    assert fast["bandwidth_mbps"] == [kbps / 1000 for _, _, kbps in rows]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("0 1 1500", "0 3 1500", "3: to: unknown node '3'; the network's are 0 to 2"),
        ("1500", "-1500", "3: bandwidth: '-1500' is negative"),
        ("1500", "9" * 18, "3: bandwidth: '999999999999999999' is too large"),
        ("1500", "1500 7", "3: the row has 5 values"),
        ("DEMANDS 2", "DEMANDS 3", "1: DEMANDS announces 3 rows, but 2 follow"),
        ("src dest", "dest src", "2: the header must be"),
    ],
)
def test_repetita_demand_refusals(old: str, new: str, complaint: str) -> None:
    assert refusal(Reader().demands, DEMANDS.replace(old, new), GRAPH).startswith(complaint)


def test_gml_with_delay_from_coordinates() -> None:
    network = Reader().network("n", GML)
    assert [link.id for link in network.links] == ["R&D->Pole", "Pole->R&D"]
    assert network.links[0].capacity_mbps == 2500
    assert network.links[0].delay_ms == pytest.approx(math.pi / 2 * 6371 / 200)
    assert len(Reader().network("n", GML.replace("graph [", "graph [ directed 1")).links) == 1


def test_graphml_defaults_and_directions() -> None:
    links = Reader().network("n", "\n" + GRAPHML).links
    assert {k.id: k.capacity_mbps for k in links} == {"A->B": 100, "B->A": 1000, "A->B#2": 1000}


def test_pyntm() -> None:
    reader = Reader()
    network, demands = reader.both("n.csv", PYNTM)
    assert network.nodes == (Node("alone"), Node("A"), Node("New York"))
    assert network.links == (
        Link("A->New York", 1, 2, 100, 4, name="east"),
        Link("New York->A", 2, 1, 50, 5, name="west"),
    )
    assert demands.rows.bandwidth_mbps.tolist() == [30]
    assert "14: RSVP_LSP_TABLE is not used" in reader.notes[0]


def test_frr() -> None:
    reader = Reader()
    network = reader.network("n.json", FRR)
    assert network.nodes == (
        Node("r1", router_id="192.0.2.1", node_sid=16009),
        Node("192.0.2.2", router_id="192.0.2.2"),
        Node("lan"),
    )
    colors, srlgs = frozenset({"0", "2"}), frozenset({"12"})
    assert (network.links[0].address, network.links[0].far_address) == (
        "198.51.100.1",
        "198.51.100.2",
    )
    assert network.lans == {2}
    assert tuple(replace(link, address=None, far_address=None) for link in network.links) == (
        Link("r1->192.0.2.2", 0, 1, 8000, 7, 1.5, 0.005, colors, srlgs, name="198.51.100.1"),
        Link("192.0.2.2->lan", 1, 2, 1000, 7, name="198.51.100.2"),
        Link("lan->192.0.2.2", 2, 1, 1000, 0.001),
    )
    assert "203.0.113.1" in reader.notes[0]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (DEMANDS, "1: these are demands"),
        (GRAPH.partition("EDGES")[0], "5: the line 'EDGES count' is missing"),
        (GRAPH.replace(" 1000 ", " x "), "10: capacity: 'x' is not a number"),
        (GML.replace("2500000000.0", "-1"), "8: capacity: '-1 bit/s' is negative"),
        (GML.replace("LinkSpeedRaw", "Other"), "5: the link from 'R&D' to 'Pole' has no capacity"),
        (GML.replace("target 1", "target 7"), "5: to: unknown node '7'"),
        (GML.replace("id 1", "id 0"), "3: the id '0' is also that of the node on line 2"),
        (GML.replace('"Pole"', '"Pole'), "3: a quote is never closed"),
        (GML[:-2], "1: this '[' is never closed"),
        ("graph [ " * 1000, "1: the nesting is over 32"),
        (GRAPHML.replace("1G", "NaN"), "8: capacity: 'NaN' is not a number"),
        (GRAPHML.replace("</edge>", "</egde>"), "9: this is not valid XML"),
        (GRAPHML.replace('key="c"', 'key="d"'), "8: the key 'd' is not declared"),
        (GRAPHML.replace('id="B"/>', 'id="B"><graph/></node>'), "5: only one flat graph"),
        (GRAPHML.replace("?>", '?>\n<!DOCTYPE g [<!ENTITY a "aa">]>'), "2: a DOCTYPE"),
        ("<graphml>" + "<a>" * 1000, "1: the nesting is over 32"),
        ("<?xml version='1.0'?><svg/>", "1: this XML starts with 'svg'"),
        (PYNTM.replace("\t50", "\t-50"), "4: capacity: '-50' is negative"),
        (
            PYNTM.replace("NODES_", "NODE_"),
            "6: unknown table NODE_TABLE; did you mean NODES_TABLE?",
        ),
        (FRR.replace("1500", "-1"), "10: delay: '-1' is negative"),
        (FRR.replace('"remote-vertex-id": 3', '"remote-vertex-id": 8'), "11: to: unknown node '8'"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text: str, complaint: str) -> None:
    assert refusal(Reader().network, "n", text).startswith(complaint)


YAML = "nodes: [A, {name: B, lat: 1}]\nlinks:\n  - &l {from: A, to: B, capacity: 1G}\n  - *l\n"
DAMAGE = st.sampled_from([*"\"'[]{}<>,;:#&*!-.0 \t\né\x1b", "", "1e999", "null", "\n\n"])


@settings(max_examples=400)
@given(st.sampled_from([GRAPH, GML, GRAPHML, PYNTM, FRR, TRIANGLE, YAML]), st.data())
def test_a_damaged_file_is_read_or_refused_at_a_line(text: str, data: st.DataObject) -> None:
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(DAMAGE) + text[start + data.draw(st.integers(0, 12)) :]
    try:
        network = Reader().network("n", text)
    except InputError as error:
        assert error.line is not None and 1 <= error.line <= text.count("\n") + 1
        assert error.message.isprintable()
    else:
        assert all(k.metric > 0 and 0 <= k.capacity_mbps < math.inf for k in network.links)
