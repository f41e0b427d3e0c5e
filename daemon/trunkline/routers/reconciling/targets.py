"""Narrows what is wanted to what the routers can do, and says what they cannot."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from trunkline.routers.driver import Driver
from trunkline.routers.intent import Intent, Lsp, Split
from trunkline.routers.labels import OutOfLabels
from trunkline.routers.reconciling.jobs import explained
from trunkline.routers.reconciling.register import Register
from trunkline.routers.reconciling.snapshot import RouterView
from trunkline.routers.wanted import Wanted


def objection(driver: Driver, intent: Intent, split: Split) -> str | None:
    most = driver.abilities.max_paths
    if most is not None and (count := sum(not one.lsp.rule for one in split.shares)) > most:
        return f"{intent.node} cannot split a tunnel over {count} paths, but at most {most}"
    try:
        return driver.objection(intent, split)
    except Exception as error:
        return explained(error)


class Targets:
    """One update. Only tunnels that changed, or were objected to, are looked at."""

    def __init__(
        self, drivers: Mapping[str, Driver], views: Mapping[str, RouterView], register: Register
    ) -> None:
        self._drivers, self._views, self._register = drivers, views, register
        self._hop_by_hop = {node for node, view in views.items() if view.abilities.hop_by_hop}
        self._lsps: defaultdict[str, dict[str, Lsp | None]] = defaultdict(dict)

    def toward(self, wanted: Wanted, ask_again: Collection[str]) -> dict[str, RouterView]:
        """The views that change. The objections of some nodes are due even if nothing else is."""
        views = self._views
        narrowed = {x: self._narrowed(views[x], wanted, x in ask_again) for x in wanted.splits}
        for node in self._views.keys() - narrowed.keys():
            for split in self._views[node].intent.splits.values():
                self._exchange(split.lsps, {})
        for node, changes in self._lsps.items():
            if view := narrowed.get(node):
                lsps = {name: lsp for name, lsp in {**view.intent.lsps, **changes}.items() if lsp}
                narrowed[node] = replace(view, intent=replace(view.intent, lsps=lsps))
        return {node: view for node, view in narrowed.items() if view is not self._views[node]}

    def _narrowed(self, view: RouterView, wanted: Wanted, asks_again: bool) -> RouterView:
        old, node = view.intent, view.intent.node
        own, queues = wanted.splits[node], wanted.queues[node]
        is_new_network = old.network is not wanted.network
        failures = wanted.links_down, wanted.links_held
        has_same_ground = not is_new_network and (old.links_down, old.links_held) == failures
        is_same = has_same_ground and own is view.wanted and queues is view.wanted_queues
        if is_same and not asks_again:
            return view
        intent = replace(
            old,
            network=wanted.network,
            queues=queues if view.abilities.queues else {},
            links_down=wanted.links_down,
            links_held=wanted.links_held,
        )
        changed = [
            tunnel
            for tunnel, split in own.items()
            if is_new_network or tunnel in view.objections or view.wanted.get(tunnel) is not split
        ]
        splits, objections = dict(old.splits), dict(view.objections)
        for tunnel in (*changed, *(tunnel for tunnel in view.wanted if tunnel not in own)):
            objections.pop(tunnel, None)
            before = splits.pop(tunnel, None)
            after = self._admitted(intent, own[tunnel]) if tunnel in own else None
            if isinstance(after, str):
                objections[tunnel], after = after, None
            if after:
                splits[tunnel] = before if before and before == after else after
            self._exchange(before.lsps if before else {}, after.lsps if after else {})
        if is_same and objections == view.objections:
            return view
        intent = replace(intent, splits=splits) if changed or splits != old.splits else intent
        return replace(view, intent=intent, wanted=own, wanted_queues=queues, objections=objections)

    def _admitted(self, intent: Intent, split: Split) -> Split | str:
        driver = self._drivers[intent.node]
        able = driver.abilities
        if split.prefixes and not able.prefixes:
            split = replace(split, prefixes=())
        if not able.backups and any(one.backup for one in split.shares):
            split = replace(split, shares=tuple(one._replace(backup=None) for one in split.shares))
        if why := self._mixture(split) or objection(driver, intent, split):
            return why
        if able.writes_only:
            return split
        try:
            entered = {n: self._register.enter(x, able.hop_by_hop) for n, x in split.lsps.items()}
        except OutOfLabels as error:
            return str(error)
        return split.using(entered)

    def _mixture(self, split: Split) -> str | None:
        for lsp in split.lsps.values() if self._hop_by_hop else ():
            inside = [node for node in lsp.nodes if node in self._hop_by_hop]
            if 0 < len(inside) < len(lsp.nodes):
                other = next(node for node in lsp.nodes if node not in self._hop_by_hop)
                return f"{lsp.name} crosses {inside[0]}, which is set up hop by hop, unlike {other}"
        return None

    def _exchange(self, before: Mapping[str, Lsp], after: Mapping[str, Lsp]) -> None:
        for name in {**before, **after}:
            if (new := after.get(name)) is not before.get(name):
                for node in (new or before[name]).holders:
                    self._lsps[node][name] = new
