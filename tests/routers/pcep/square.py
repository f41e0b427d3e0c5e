"""A to B directly, through C, or through C and D; and intents for A on that network."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from trunkline.formats.inputs import read_network
from trunkline.model.network import Network
from trunkline.routers.driver import Change, Driver, Refusals
from trunkline.routers.intent import Intent, Lsp, Share, Split, Tunnel

NETWORK = """\
nodes:
  - {name: A, router_id: 192.0.2.1, node_sid: 16001}
  - {name: B, router_id: 192.0.2.2, node_sid: 16002}
  - {name: C, router_id: 192.0.2.3, node_sid: 16003}
  - {name: D, router_id: 192.0.2.4, node_sid: 16004}
links:
  - {from: A, to: B, capacity: 100, metric: 10, delay: 9ms, to_address: 10.0.1.2}
  - {from: A, to: C, capacity: 200, metric: 10, delay: 1ms, to_address: 10.0.2.3}
  - {from: C, to: B, capacity: 150, metric: 10, delay: 5ms, to_address: 10.0.3.2}
  - {from: C, to: D, capacity: 200, metric: 10, delay: 1ms, to_address: 10.0.4.4}
  - {from: D, to: B, capacity: 200, metric: 10, delay: 1ms}
"""
EF = Tunnel("A", "B", "EF")


@cache
def network(text: str = NETWORK) -> Network:
    with TemporaryDirectory() as folder:
        (file := Path(folder, "network.yaml")).write_text(text)
        return read_network(file)


def lsp(path: str, mbps: float = 10, rule: str | None = None, tunnel: Tunnel = EF) -> Lsp:
    links = tuple(f"{one}->{other}" for one, other in pairwise(path))
    return Lsp(f"{tunnel.traffic_class}-{path}", tunnel, links, tuple(path), mbps, rule)


def split(*lsps: Lsp) -> Split:
    total = sum(one.bandwidth_mbps for one in lsps)
    return Split(lsps[0].tunnel, tuple(Share(one, one.bandwidth_mbps / total) for one in lsps))


def intent(*splits: Split, down: tuple[str, ...] = (), text: str = NETWORK) -> Intent:
    lsps = {name: one for each in splits for name, one in each.lsps.items()}
    return Intent(network(text), "A", lsps, {x.tunnel: x for x in splits}, {}, frozenset(down))


def reconcile(driver: Driver, wanted: Intent) -> Refusals:
    """One pass that asks for everything at once, removals too."""
    report = driver.read(wanted, {})
    change = Change(
        splits=tuple(x for x in wanted.splits.values() if x.tunnel in report.outdated_splits),
        removed_splits=tuple(report.splits.keys() - wanted.splits.keys()),
        removed_lsps=tuple(report.lsps.keys() - wanted.lsps.keys()),
    )
    return driver.apply(wanted, change)
