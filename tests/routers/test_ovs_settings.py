"""What the Open vSwitch driver refuses before it has asked a switch anything."""

import pytest
from pydantic import ValidationError

from trunkline.model.network import Network, Node
from trunkline.routers.intent import Intent, Split, Tunnel
from trunkline.routers.ovs.driver import ovs_drivers
from trunkline.routers.ovs.settings import OvsSettings

TWICE = {name: {"prefixes": ["10.0.0.0/8"]} for name in "ab"}


@pytest.mark.parametrize(
    ("switch", "cause"),
    [
        ({}, "add bridge"),
        ({"bridge": "../br0"}, "write a name"),
        ({"bridge": "br1", "namespace": "-n"}, "write a name"),
        ({"bridge": "br0"}, "the same bridge"),
        ({"target": "tcp:192.0.2.1"}, "write tcp:ADDRESS:PORT"),
        ({"target": "tcp:192.0.2.1:65536"}, "write tcp:ADDRESS:PORT"),
        ({"target": "tcp:192.0.2.1:6653", "queues": True}, "queues is for a switch on this host"),
        ({"bridge": "br1", "edge_ports": {"a": {"next_hop_mac": "1,drop"}}}, "Ethernet address"),
        ({"bridge": "br1", "edge_ports": {"a": {"prefixes": ["10.0.0.1/8"]}}}, "no host bits"),
        ({"bridge": "br1", "edge_ports": TWICE}, "10.0.0.0/8 is listed twice"),
    ],
)
def test_bad_settings_say_why(switch, cause):
    with pytest.raises(ValidationError, match=cause):
        OvsSettings.model_validate({"switches": {"A": {"bridge": "br0"}, "B": switch}})


@pytest.mark.parametrize(
    ("egress", "traffic_class", "edge_ports", "objection"),
    [
        ("B", "GOLD", {"e": {}}, None),
        ("B", "BE", {}, "the switch 'A' has no edge_ports"),
        ("B", "TIN", {"e": {}}, "the class TIN has no standard DSCP"),
        ("B", "AF11", {"e": {}}, "the classes AF11 and AF1 both have DSCP 10"),
        ("C", "BE", {"e": {}}, "'C' has no prefixes in the network file"),
        ("D", "BE", {"e": {}}, "'D' and 'A' both have the prefix 10.1.0.0/16"),
    ],
)
def test_traffic_that_cannot_be_told_apart_meets_an_objection(
    egress, traffic_class, edge_ports, objection
):
    prefixes = {"A": ("10.1.0.0/16",), "B": ("10.2.0.0/16",), "C": (), "D": ("10.1.0.0/16",)}
    network = Network(tuple(Node(name, prefixes=own) for name, own in prefixes.items()), ())
    tunnel, beside = Tunnel("A", egress, traffic_class), Tunnel("A", egress, "AF1")
    splits = {one: Split(one, ()) for one in (tunnel, beside)}
    switches = {"A": {"bridge": "br0", "edge_ports": edge_ports}}
    driver = ovs_drivers(OvsSettings.model_validate({"switches": switches}), {"GOLD": (40,)})["A"]
    assert driver.objection(Intent(network, "A", splits=splits), splits[tunnel]) == objection
