"""Junos and IOS XR output, read back and compared with the plan file."""

import json
from collections import Counter

import pytest

from tests.routers.export.devices import Device, named
from tests.routers.export.site import NAMES, exported, period_of, write_network, write_plan
from tests.routers.forwarding import Forwarding
from trunkline.formats.inputs import read_network

pytestmark = pytest.mark.parametrize("vendor", ["junos", "iosxr"])
COLORS = {"EF": 146, "BE": 100}
ROUTER_ID = {name: f"192.0.2.{n + 1}" for n, name in enumerate(NAMES)}


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return write_network(tmp_path_factory.mktemp("site") / "network.json")


@pytest.fixture(scope="module")
def plans(network):
    return [write_plan(network.with_name(f"{seed}.json"), network, seed) for seed in range(3)]


def sr_policies(device, routers):
    """By endpoint and colour: the weight of each way that packets take, and the backups' ways."""
    ways = {}
    for name, hops in device.named("segment-list").items():
        labels = [int(value.split()[-1]) for value in hops.values() if value]
        (ways[name],) = routers.ways("A", labels)
    found = {}
    for policy in device.named("source-routing-path").values():
        key = policy["to"], int(policy["color"])
        found[key] = dict(named(policy, "primary")), dict(named(policy, "secondary"))
    for policy in device.named("policy").values():
        color, *_, endpoint = policy["color"].split()
        best, *others = (one for _, one in sorted(named(policy, "preference"), reverse=True))
        lists = [dict(named(one, "explicit segment-list")) for one in (best, *others, {})]
        found[endpoint, int(color)] = lists[:2]
    return {
        key: ({ways[x]: int(one["weight"]) for x, one in active.items()}, {ways[x] for x in spare})
        for key, (active, spare) in found.items()
    }


def rsvp_lsps(device, network):
    """By name: the endpoint, Mbit/s, and the links of the path and of any backup."""
    link_to = {link.far_address: link.id for link in network.links}
    ways = {name: [link_to[hop] for hop in hops] for name, hops in device.named("path").items()}
    for name, hops in device.named("explicit-path name").items():
        ways[name] = [link_to[hop.split()[-1]] for hop in hops.values()]
    found = {}
    for name, lsp in device.named("label-switched-path").items():
        paths = [ways[path] for kind in ("primary", "secondary") for path, _ in named(lsp, kind)]
        found[name] = lsp["to"], int(lsp["bandwidth"]) / 1e6, paths
    for name, lsp in device.named("tunnel-te").items():
        options = sorted((x["preference"], x["computation"]) for _, x in named(lsp, "path-option"))
        paths = [ways[computation.split()[1]] for _, computation in options]
        found[name] = lsp["destination"], int(lsp["signalled-bandwidth"]) / 1e3, paths
    return found


def trunks_of_a(plan):
    return [trunk for trunk in period_of(plan)["trunks"] if trunk["from"] == "A"]


def test_sr_policies_have_the_plans_paths_weights_and_backups(vendor, network, plans):
    routers, seen = Forwarding(read_network(network)), Counter()
    for plan in plans:
        device = Device(vendor).load(exported(plan, network, vendor, "--router", "A"))
        found = sr_policies(device, routers)
        for trunk in trunks_of_a(plan):
            weights, backups = found.pop((ROUTER_ID[trunk["to"]], COLORS[trunk["class"]]))
            assert {way: x / sum(weights.values()) for way, x in weights.items()} == {
                tuple(x["links"]): pytest.approx(
                    x["bandwidth_mbps"] / trunk["target_mbps"], abs=2e-3
                )
                for x in trunk["lsps"]
                if x["role"] == "active"
            }
            assert backups == {tuple(x["links"]) for x in trunk["lsps"] if x["role"] == "backup"}
            seen.update(splits=len(weights) > 1, backups=len(backups))
        assert not found
    assert min(seen.values()) > 2


def test_rsvp_lsps_have_the_plans_names_paths_and_bandwidths(vendor, network, plans):
    text = exported(plans[0], network, vendor, "--router", "A", "--path-type", "rsvp")
    assert rsvp_lsps(Device(vendor).load(text), read_network(network)) == {
        lsp["name"]: (
            ROUTER_ID[trunk["to"]],
            pytest.approx(lsp["bandwidth_mbps"], abs=1e-3),
            [
                lsp["links"],
                *(x["links"] for x in trunk["lsps"] if x.get("protects") == lsp["name"]),
            ],
        )
        for trunk in trunks_of_a(plans[0])
        for lsp in trunk["lsps"]
        if lsp["role"] == "active"
    }


def test_class_shares(vendor, network, plans):
    device = Device(vendor).load(exported(plans[0], network, vendor, "--router", "A"))
    rates = [x["transmit-rate"] for x in device.named("schedulers").values()]
    mbps = [int(rate) / 1e6 for rate in rates if rate != "remainder"]
    for shares in device.named("policy-map").values():
        mbps += [int(x["bandwidth"].split()[0]) / 1e3 for x in shares.values() if x]
    links = [link for link in period_of(plans[0])["links"] if link["from"] == "A"]
    wanted = [x["min_mbps"] for link in links for x in link["classes"].values() if x["min_mbps"]]
    assert sorted(mbps) == pytest.approx(sorted(wanted), abs=4e-3)


@pytest.mark.parametrize("path_type", ["sr", "rsvp"])
def test_a_difference_leads_to_the_new_configuration(vendor, path_type, network, plans):
    options = vendor, "--router", "A", "--path-type", path_type
    other = write_network(network.with_name("other.json"), metric_step=2)
    device = Device(vendor).load(exported(plans[0], network, *options))
    before = "--from-plan", plans[0]
    for plan, its_network in (plans[1], network), (plans[2], other), (plans[0], network):
        device.load(exported(plan, its_network, *options, *before))
        assert device.tree == Device(vendor).load(exported(plan, its_network, *options)).tree
        before = "--from-plan", plan, "--from-network", its_network
    assert Device(vendor).load(exported(plans[0], network, *options, *before)).tree == {}


def test_a_booking(vendor, network, plans, tmp_path):
    paths = [["A->B#2"], ["A->../C", "../C->B"]]
    booking = {"kind": "booking", "name": "night " * 30, "from": "A", "to": ["B"], "class": "EF"}
    booking |= {"profile": "08:00-18:00 7M", "links": paths[0], "protection_links": paths[1]}
    document = json.loads(plans[0].read_text())
    document["reservations"] = [booking | {"bandwidth_mbps": {"all": 7}}]
    (plan := tmp_path / "booked.json").write_text(json.dumps(document))
    options, topology = (vendor, "--router", "A", "--from-plan", plans[0]), read_network(network)
    device = Device(vendor).load(exported(plans[0], network, *options[:3], "--path-type", "rsvp"))
    before = rsvp_lsps(device, topology)
    after = rsvp_lsps(
        device.load(exported(plan, network, *options, "--path-type", "rsvp")), topology
    )
    assert [after[name] for name in after.keys() - before] == [("192.0.2.2", 7, paths)]
    device = Device(vendor).load(exported(plan, network, *options[:3]))
    found = sr_policies(device, Forwarding(topology))
    own = [policy for (_, color), policy in found.items() if color not in COLORS.values()]
    assert own == [({tuple(paths[0]): 1000}, {tuple(paths[1])})]
