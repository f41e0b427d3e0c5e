"""Carries out one change: first the new paths, and then the removals."""

from collections.abc import Iterable, Mapping, Sequence

from trunkline.routers.driver import Change
from trunkline.routers.intent import Intent, Tunnel
from trunkline.routers.pcep import commands
from trunkline.routers.pcep.codec.tlvs import SetupType
from trunkline.routers.pcep.commands import Command
from trunkline.routers.pcep.comparison import Comparer
from trunkline.routers.pcep.connection import Connection
from trunkline.routers.pcep.layout import Slot, Want, assign
from trunkline.routers.pcep.lsp_table import is_ours
from trunkline.routers.pcep.reports import Reported

Key = str | Tunnel
Wants = Mapping[Tunnel, Sequence[Want]]


class Work:
    """Each step starts from what the router has reported by then. They raise DeviceError."""

    def __init__(self, connection: Connection, comparer: Comparer, change: Change) -> None:
        self.refusals: dict[Key, str] = {}
        self._connection, self._comparer, self._change = connection, comparer, change

    def lay(self, wants: Wants) -> None:
        others = {one.name for one in self._connection.lsps() if not is_ours(one)}
        for tunnel, slot in self._slots(wants):
            if slot.held is None and slot.name in others:
                self.refusals[tunnel] = f"the router has an LSP {slot.name} that is not ours"
        self._take_back((tunnel, x.held) for tunnel, x in self._slots(wants) if x.held)
        # No update can change where an LSP ends.
        self._remove(
            (tunnel, slot.held)
            for tunnel, slot in self._slots(wants)
            if slot.held and not slot.want.ends_like(slot.held)
        )
        self._send(
            (tunnel, commands.create(name, want.route))
            for tunnel, (name, want, held) in self._slots(wants)
            if held is None
        )
        # FRR answers with the old LSP if it has one whose path timed out, which then needs this.
        self._send(
            (tunnel, commands.update(held.plsp_id, want.route))
            for tunnel, (_, want, held) in self._slots(wants)
            if held and held.delegated and not want.is_met_by(held)
        )

    def clear_up(self, wants: Wants, intent: Intent, setup_type: SetupType) -> None:
        groups, change = self._groups(), self._change
        unwanted: list[tuple[Key, Reported]] = []
        for tunnel, own in wants.items():
            slots, spare = assign(own, groups.get(tunnel, ()))
            if all(slot.can_take_over(setup_type) for slot in slots):
                unwanted += ((tunnel, held) for held in spare)
        for tunnel in change.removed_splits:
            unwanted += ((tunnel, held) for held in groups.get(tunnel, ()))
        # An LSP that is named for removal may have become its tunnel's new path.
        settled = {*intent.splits, *(one.tunnel for one in change.splits), *change.removed_splits}
        names = set(change.removed_lsps)
        for held in (one for key, group in groups.items() if key not in settled for one in group):
            unwanted += ((name, held) for name in names & {self._comparer.name_of(held)})
        self._remove(unwanted)

    def _groups(self) -> dict[Tunnel | None, list[Reported]]:
        lsps = (share.lsp for split in self._change.splits for share in split.shares)
        return self._comparer.by_tunnel(filter(is_ours, self._connection.lsps()), lsps)

    def _slots(self, wants: Wants) -> list[tuple[Tunnel, Slot]]:
        groups = self._groups()
        return [
            (tunnel, slot)
            for tunnel, own in wants.items()
            for slot in assign(own, groups.get(tunnel, ()))[0]
        ]

    def _take_back(self, lsps: Iterable[tuple[Key, Reported]]) -> None:
        orphans = [(key, held) for key, held in lsps if not held.delegated]
        self._send((key, commands.take_back(held.plsp_id)) for key, held in orphans)
        delegated = {one.plsp_id for one in self._connection.lsps() if one.delegated}
        for key, held in orphans:
            if held.plsp_id not in delegated:
                self.refusals[key] = f"the router does not delegate {held.name} to this PCE"

    def _remove(self, lsps: Iterable[tuple[Key, Reported]]) -> None:
        self._take_back(lsps := list(lsps))
        self._send((key, commands.remove(held.plsp_id)) for key, held in lsps)

    def _send(self, steps: Iterable[tuple[Key, Command]]) -> None:
        due = [(key, command) for key, command in steps if key not in self.refusals]
        answers = self._connection.carry_out([command for _, command in due])
        for (key, _), refusal in zip(due, answers, strict=True):
            if refusal:
                self.refusals.setdefault(key, refusal)
