from trunkline.routers import marking
from trunkline.routers.intent import Lsp, Tunnel


def test_standard_markings():
    found = {
        name: (marking.dscps(name), marking.mpls_tc(name), marking.class_color(name))
        for name in ("EF", "AF1", "AF42", "CS6", "BE")
    }
    assert found == {
        "EF": ((0b101110,), 5, 146),
        "AF1": ((0b001010, 0b001100, 0b001110), 1, 201),
        "AF42": ((0b100100,), 4, 136),
        "CS6": ((0b110000,), 6, 148),
        "BE": ((0,), 0, 100),
    }


def test_classes_that_cannot_be_told_apart():
    assert "no standard DSCP" in marking.dscp_objection("GOLD")
    assert marking.dscp_objection("GOLD", ["EF"], {"GOLD": (26,)}) is None
    assert "both have DSCP 10" in marking.dscp_objection("AF1", ["AF1", "AF11"])
    assert marking.dscp_objection("EF", ["CS5"]) is None
    assert "both have MPLS TC 5" in marking.tc_objection("EF", ["CS5"])


def test_each_tunnel_to_an_egress_has_its_own_name_and_colour():
    tunnels = [
        Tunnel("A", "São Paulo, Avenida Paulista", name, booking)
        for name in ("BE", "DF", "CS0", "NC", "CS6", "AF1", "AF11", "PREMIUM 1", "PREMIUM 2")
        for booking in ("", "nightly")
    ]
    cases = [(x, lsp) for x in tunnels for lsp in (None, Lsp("n", x, (), (), 1, rule="gold"))]
    names = {marking.tunnel_name(*case) for case in cases}
    assert len(names) == len({marking.tunnel_color(*case) for case in cases}) == len(cases)
    assert max(map(len, names)) == 32
    assert marking.tunnel_name(Tunnel("London", "Oslo", "EF")) == "tl-EF-Oslo-125a5fd743"
