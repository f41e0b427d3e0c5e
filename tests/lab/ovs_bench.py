"""Four switches in a diamond, with the Open vSwitch driver and no daemon."""

from collections import Counter

from lab.network import HOST_MAC
from lab.taps import Taps
from lab.traffic import Stream
from trunkline.routers.driver import Change, State
from trunkline.routers.intent import Intent, Lsp, Queue, Share, Split, Tunnel
from trunkline.routers.ovs.driver import ovs_drivers
from trunkline.routers.ovs.settings import OvsSettings

DIAMOND = """
nodes:
  - {name: A, prefixes: [10.1.0.0/16]}
  - {name: B, prefixes: [10.4.2.0/24]}
  - {name: C, prefixes: [10.3.0.0/16]}
  - {name: D, prefixes: [10.4.0.0/16, "2001:db8:d::/48"]}
links:
  - {from: A, to: B, capacity: 4M}
  - {from: A, to: C, capacity: 4M}
  - {from: B, to: D, capacity: 4M}
  - {from: C, to: D, capacity: 4M}
"""
BE, EF = Tunnel("A", "D", "BE"), Tunnel("A", "D", "EF")
VIA_B, VIA_C = ("A->B", "B->D"), ("A->C", "C->D")


def lsp(name, via, label, tunnel=BE, mbps=1.0):
    links = (f"A->{via}", f"{via}->D")
    return Lsp(name, tunnel, links, ("A", via, "D"), mbps, labels=(label, label + 1000))


UPPER, LOWER, VOICE = lsp("upper", "B", 16), lsp("lower", "C", 17), lsp("voice", "C", 18, EF)
QUEUES = Queue("EF", 0, 1.0, 1.2, 10_000), Queue("BE", 1, 3.0, 4.0, 20_000)


def only(one, backup=None):
    return Split(one.tunnel, (Share(one, 1.0, backup),))


def divided(fraction):
    return Split(BE, (Share(UPPER, fraction), Share(LOWER, 1 - fraction)))


class Bench:
    def __init__(self, lab, timeout="60s", **switch):
        self.lab, self.a = lab, lab.switches["A"]
        switches = {
            node: {
                "bridge": "br0",
                "run_directory": str(one.folder),
                "namespace": one.namespace,
                "edge_ports": {"edge": {"next_hop_mac": HOST_MAC}},
                **switch,
            }
            for node, one in lab.switches.items()
        }
        settings = OvsSettings.model_validate({"timeout": timeout, "switches": switches})
        self.drivers = ovs_drivers(settings)
        self.want()

    def want(self, *splits, spare=(), queues=None):
        lsps = {one.name: one for one in spare}
        lsps |= {name: one for split in splits for name, one in split.lsps.items()}
        self.intents = {
            node: Intent(
                self.lab.network,
                node,
                {name: one for name, one in lsps.items() if node in one.nodes},
                {split.tunnel: split for split in splits if node == "A"},
                (queues or {}) if node == "A" else {},
            )
            for node in self.drivers
        }

    def read(self, node="A"):
        return self.drivers[node].read(self.intents[node], {})

    def counters(self):
        return self.drivers["A"].counters(self.intents["A"])

    def mend(self, node="A"):
        intent, found = self.intents[node], self.read(node)
        change = Change(
            tuple(intent.lsps[name] for name in found.outdated_lsps),
            tuple(intent.splits[tunnel] for tunnel in found.outdated_splits),
            tuple(found.outdated_queues),
            tuple(found.splits.keys() - intent.splits.keys()),
            tuple(found.lsps.keys() - intent.lsps.keys()),
        )
        return self.drivers[node].apply(intent, change)

    def install(self, *splits, **more):
        self.want(*splits, **more)
        for node in "DCBA":
            assert self.mend(node) == {}
            found = self.read(node)
            assert not (found.outdated_lsps or found.outdated_splits or found.outdated_queues)
            states = {name: standing.state for name, standing in found.lsps.items()}
            assert states == dict.fromkeys(self.intents[node].lsps, State.INSTALLED)

    def paths(self, count=20, **options):
        # The datapath's cache follows a change a moment later.
        control = f"{self.a.folder}/ovs-vswitchd.{self.a.process.pid}.ctl"
        self.a.run("ovs-appctl", "-t", control, "revalidator/wait")
        with Taps(self.lab) as taps:
            stream = Stream(self.lab, "A", "D", count=count, size=100, **options).complete()
            return Counter(taps.paths(stream).values())

    def held(self):
        return sorted(self.a.ofctl("dump-flows", "--no-stats").splitlines()), sorted(
            self.a.ofctl("dump-groups").splitlines()[1:]
        )

    def tc(self, kind, verb, *words):
        return self.a.run("tc", kind, verb, "dev", self.lab.ends["A->B"][0].interface, *words)
