import json

import pytest

from tests.formats.reading import Reader, refusal
from trunkline.formats.inputs import read_network

YAML = """\
nodes:
  - {name: A, node_sid: 16001, prefixes: [10.1.0.0/16, "2001:DB8::/32", 192.0.2.9]}
  - B
links:
  - {from: A, to: B, capacity: 1, from_interface: et-0/0/1, to_interface: eth4,
     from_address: 198.51.100.0/31, to_address: 198.51.100.1, from_sid: 15001, to_sid: 15004}
  - {from: B, to: A, capacity: 1, oneway: true, from_sid: 15001}
"""
CSV = """\
from,to,capacity,From interface,To interface,From address,To address,From SID,To SID,oneway
A,B,1,et-0/0/1,eth4,198.51.100.0/31,198.51.100.1,15001.0,"15,004",
B,A,1,,,,,15001,,yes
"""


def details(network):
    return [(x.interface, x.address, x.far_address, x.adjacency_sid) for x in network.links]


@pytest.mark.parametrize(("name", "text"), [("n.yaml", YAML), ("n.csv", CSV)])
def test_each_end_goes_to_its_direction(name, text):
    assert details(Reader().network(name, text)) == [
        ("et-0/0/1", "198.51.100.0", "198.51.100.1", 15001),
        ("eth4", "198.51.100.1", "198.51.100.0", 15004),
        (None, None, None, 15001),
    ]


def test_prefixes():
    prefixes = Reader().network("n.yaml", YAML).nodes[0].prefixes
    assert prefixes == ("10.1.0.0/16", "192.0.2.9/32", "2001:db8::/32")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("10.1.0.0/16", "10.1.0.1/16", "2: prefixes: '10.1.0.1/16' has host bits set"),
        ("10.1.0.0/16", "office", "2: prefixes: 'office' is not a prefix"),
        ("198.51.100.1", "Main St", "6: to_address: 'Main St' is not an IP address"),
        ("15004", "3", "6: to_sid: 3 is a reserved MPLS label"),
        ("15004", "16001", "6: to_sid: 16001 is the node_sid of 'A'"),
        ("15004", "15001", "6: to_sid: 'B' has 15001 on line 7 too"),
    ],
)
def test_refusals(old, new, complaint):
    assert refusal(Reader().network, "n.yaml", YAML.replace(old, new)).startswith(complaint)


def test_columns_that_mean_something_else_do_not_stop_a_table():
    reader = Reader()
    network = reader.network(
        "n.csv",
        "from,to,capacity,from address,to_sid,to sid,from_id\nA,B,1,Main St,20,x,1\nB,C,1,,7,x,2\n",
    )
    assert set(details(network)) == {(None, None, None, None)}
    assert ["not used" in note for note in reader.notes] == [True] * 3


def test_the_database_of_a_real_frr(shared):
    file = shared / "data" / "frr" / "ospf_ted_step5.json"
    advertised = {
        (
            None,
            edge["edge-attributes"]["local-address"],
            edge["edge-attributes"].get("remote-address"),
            next(
                (x["adj-sid"] for x in edge.get("segment-routing", []) if x["flags"] == "0x60"),
                None,
            ),
        )
        for edge in json.loads(file.read_text())["ted"]["edges"]
    }
    found = set(details(read_network(file)))
    assert found <= advertised
    assert any(sid for *_, sid in found)
