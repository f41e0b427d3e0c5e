"""The driver of one Open vSwitch bridge. It keeps no state: the switch has all of it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from trunkline.model.units import quoted
from trunkline.routers import marking
from trunkline.routers.driver import Abilities, Change, Counters, Driver, Refusals, Report
from trunkline.routers.intent import Intent, Lsp, Split, Tunnel
from trunkline.routers.ovs.bundle import bundle
from trunkline.routers.ovs.commands import CommandError, Commands
from trunkline.routers.ovs.counters import read_counters
from trunkline.routers.ovs.draft import Draft
from trunkline.routers.ovs.notes import Common
from trunkline.routers.ovs.pipeline import UnfitError, interface_of, own_interfaces
from trunkline.routers.ovs.queues import Qdisc, queue_steps, read_qdiscs, read_trees
from trunkline.routers.ovs.report import compare
from trunkline.routers.ovs.settings import OvsSettings, Switch
from trunkline.routers.ovs.snapshot import take_snapshot
from trunkline.routers.ovs.watcher import Watcher

# A group has to fit one OpenFlow message of 64 KiB, with a note in each bucket.
MAX_PATHS, _MAX_LSPS = 32, 48


def ovs_drivers(settings: OvsSettings, dscps: marking.Dscps | None = None) -> dict[str, Driver]:
    """By node name. No switch is asked anything yet."""
    seconds = settings.timeout.total_seconds()
    return {
        node: OvsDriver(switch, seconds, dscps or {}) for node, switch in settings.switches.items()
    }


class OvsDriver:
    def __init__(self, switch: Switch, seconds: float, dscps: marking.Dscps) -> None:
        self.abilities = Abilities(
            hop_by_hop=True,
            max_paths=MAX_PATHS,
            backups=True,
            prefixes=True,
            queues=switch.has_queues,
        )
        self._switch, self._seconds, self._dscps = switch, seconds, dscps
        self._watcher: Watcher | None = None

    def objection(self, intent: Intent, split: Split) -> str | None:
        network, egress = intent.network, split.tunnel.egress
        if not self._switch.edge_ports:
            return f"the switch {quoted(intent.node)} has no edge_ports"
        at = network.node_index.get(egress)
        if at is None or not network.nodes[at].prefixes:
            return f"{quoted(egress)} has no prefixes in the network file"
        own = set(network.nodes[at].prefixes)
        for node in network.nodes:
            if node.name != egress and (both := own.intersection(node.prefixes)):
                return f"{quoted(egress)} and {quoted(node.name)} both have the prefix {min(both)}"
        if max(map(len, [split.shares, *(route.lsps for route in split.prefixes)])) > _MAX_LSPS:
            return f"a switch divides traffic among at most {_MAX_LSPS} LSPs"
        beside = (tunnel.traffic_class for tunnel in intent.splits if tunnel.egress == egress)
        return marking.dscp_objection(split.tunnel.traffic_class, beside, self._dscps)

    def read(self, intent: Intent, known: Mapping[str, Lsp]) -> Report:
        commands = Commands(self._switch, self._seconds)
        draft = Draft(intent, take_snapshot(commands), self._switch, self._dscps)
        report = compare(draft, intent, known)
        if not self._switch.has_queues:
            return report
        steps, outdated = self._read_queues(commands, intent), set()
        for link in own_interfaces(intent).keys() | intent.queues.keys():
            try:
                if any(steps(link)):
                    outdated.add(link)
            except UnfitError:
                outdated.add(link)  # So that `apply` says why.
        return replace(report, outdated_queues=frozenset(outdated))

    def apply(self, intent: Intent, change: Change) -> Refusals:
        commands = Commands(self._switch, self._seconds)
        refusals: dict[str | Tunnel, str] = {}
        if replace(change, queues=()) != Change():
            found = take_snapshot(commands)
            draft = Draft(intent, found, self._switch, self._dscps)
            self._edit(draft, intent, change, refusals)
            if lines := list(bundle(found.pieces.values(), draft.pieces.values())):
                commands.ofctl("bundle", "-", stdin="\n".join(lines) + "\n")
        if change.queues and self._switch.has_queues:
            steps = self._read_queues(commands, intent)
            for link in change.queues:
                with _noting(refusals, link):
                    commands.tc(steps(link))
        return refusals

    def counters(self, intent: Intent) -> Counters:
        commands = Commands(self._switch, self._seconds)
        qdiscs = read_qdiscs(commands) if self._switch.has_queues else {}
        return read_counters(commands, intent, qdiscs, self._dscps)

    def watch(self, news: Callable[[], None]) -> None:
        self.close()
        self._watcher = Watcher(self._switch, news)

    def close(self) -> None:
        if self._watcher:
            self._watcher.stop()
            self._watcher = None

    def _edit(
        self, draft: Draft, intent: Intent, change: Change, refusals: dict[str | Tunnel, str]
    ) -> None:
        yielding = {*change.removed_lsps, *(lsp.name for lsp in change.lsps)}
        for lsp in change.lsps:
            yielding.discard(lsp.name)
            with _noting(refusals, lsp.name):
                draft.put_lsp(lsp, yielding)
        with _noting(refusals, *(split.tunnel for split in change.splits)):
            draft.check_edge(Common.ENTRY)
            for split in change.splits:
                with _noting(refusals, split.tunnel):
                    if objection := self.objection(intent, split):
                        raise UnfitError(objection)
                    draft.put_split(split)
        for tunnel in change.removed_splits:
            with _noting(refusals, tunnel):
                draft.remove(tunnel)
        in_use = draft.lsps_in_use()
        for name in change.removed_lsps:
            if name in in_use:
                refusals[name] = "a split on the switch still uses it"
            else:
                draft.remove(name)
        draft.finish()

    def _read_queues(self, commands: Commands, intent: Intent) -> Callable[[str], Iterator[str]]:
        """Gives the tc commands that a link still needs."""
        qdiscs = read_qdiscs(commands)
        trees = read_trees(commands, own_interfaces(intent).values(), qdiscs)
        return partial(self._queue_steps, intent, qdiscs, trees)

    def _queue_steps(
        self, intent: Intent, qdiscs: dict[str, list[Qdisc]], trees: dict[str, str], link: str
    ) -> Iterator[str]:
        queues, by_bits = intent.queues.get(link, ()), {}
        for queue in queues:
            beside = (other.traffic_class for other in queues)
            if objection := marking.tc_objection(queue.traffic_class, beside, self._dscps):
                raise UnfitError(objection)
            by_bits[marking.mpls_tc(queue.traffic_class, self._dscps) or 0] = queue
        network = intent.network
        interface = interface_of(network, link)
        capacity = network.links[network.link_index[link]].capacity_mbps
        held = qdiscs.get(interface, []), trees.get(interface, "")
        return queue_steps(interface, *held, capacity, by_bits)


@contextmanager
def _noting(refusals: dict[str | Tunnel, str], *subjects: str | Tunnel) -> Iterator[None]:
    try:
        yield
    except (UnfitError, CommandError) as error:
        refusals.update(dict.fromkeys(subjects, str(error)))
