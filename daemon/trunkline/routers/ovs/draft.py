"""What a switch will hold after a change. Each step is taken whole, or raises UnfitError."""

from collections.abc import Collection

from trunkline.model.units import quoted
from trunkline.routers import marking
from trunkline.routers.intent import Intent, Lsp, Split, Tunnel
from trunkline.routers.ovs.edge_flows import entry_piece, exit_piece
from trunkline.routers.ovs.lsp_flows import ends_here, lsp_piece
from trunkline.routers.ovs.notes import MAX_NOTE_BYTES, Common, Owner
from trunkline.routers.ovs.openflow import GROUP_IDS, Piece, Place
from trunkline.routers.ovs.pipeline import Table, UnfitError, Wiring
from trunkline.routers.ovs.settings import Switch
from trunkline.routers.ovs.snapshot import UNNAMED, Snapshot
from trunkline.routers.ovs.split_flows import bandwidth, fractions, split_piece


class Draft:
    def __init__(
        self, intent: Intent, found: Snapshot, switch: Switch, dscps: marking.Dscps
    ) -> None:
        self.pieces = {o: Piece(dict(p.flows), p.groups) for o, p in found.pieces.items()}
        self._node, self._found, self._switch, self._dscps = intent.node, found, switch, dscps
        self._wiring = Wiring(intent.network, found.ports)
        self._free_ids = (number for number in GROUP_IDS if number not in found.group_ids)
        self._holders = {at: owner for owner, piece in found.pieces.items() for at in piece.flows}
        self._foreign_labels = {_label(at) for at in found.foreign_places} - {None}
        # Our first flow in a table would change what somebody else's pipeline does with it.
        self._foreign_tables = {at.table for at in found.foreign_places} - {Table.FIRST}
        self._foreign_tables -= {at.table for at in self._holders}

    def of_lsp(self, lsp: Lsp) -> Piece:
        traffic_class = lsp.tunnel.traffic_class
        bits = marking.mpls_tc(traffic_class, self._dscps)
        if bits is None:
            raise UnfitError(marking.dscp_objection(traffic_class, (), self._dscps))
        return lsp_piece(lsp, self._node, self._wiring, bits)

    def of_split(self, split: Split) -> Piece:
        held = self._found.pieces.get(split.tunnel, Piece())
        ids = {group.note.part: number for number, group in held.groups.items()}

        def group_id(part: str) -> int:
            if part not in ids:
                ids[part] = next(self._free_ids, 0)
            if not ids[part]:
                raise UnfitError(f"all {len(GROUP_IDS):,} of our group ids are in use")
            return ids[part]

        return split_piece(split, self._wiring, group_id)

    def of_common(self, part: Common) -> Piece:
        """For the tunnels and LSPs that the draft has. It is empty if none needs it."""
        if part is Common.EXIT:
            needed = any(map(ends_here, self.pieces.values()))
            return exit_piece(self._wiring, self._switch.edge_ports) if needed else Piece()
        tunnels = {o: bandwidth(piece) for o, piece in self.pieces.items() if isinstance(o, Tunnel)}
        return self._entry(tunnels) if tunnels else Piece()

    def missing_edge_ports(self) -> list[str]:
        return [name for name in self._switch.edge_ports if name not in self._found.ports]

    def check_edge(self, part: Common) -> None:
        if len(self.missing_edge_ports()) == len(self._switch.edge_ports):
            raise UnfitError("the bridge has no port that edge_ports names")
        edge = self._switch.edge_ports
        self._check(self._entry({}) if part is Common.ENTRY else exit_piece(self._wiring, edge))

    def put_lsp(self, lsp: Lsp, yielding: Collection[str]) -> None:
        """It may take over the labels of the LSPs that are `yielding`."""
        piece = self.of_lsp(lsp)
        if ends_here(piece):
            self.check_edge(Common.EXIT)
        self._put(lsp.name, piece, yielding)

    def put_split(self, split: Split) -> None:
        piece = self.of_split(split)
        if missing := [name for name in fractions(piece) if name not in self.pieces]:
            raise UnfitError(f"the switch lacks its LSP {quoted(missing[0])}")
        self._put(split.tunnel, piece, ())

    def remove(self, owner: Owner) -> None:
        self._put(owner, Piece(), ())
        del self.pieces[owner]

    def lsps_in_use(self) -> set[str]:
        return {name for piece in self.pieces.values() for name in fractions(piece)}

    def finish(self) -> None:
        for part in Common:
            flows = self.of_common(part).flows
            free = {at: flow for at, flow in flows.items() if at not in self._found.foreign_places}
            self._take(part, Piece(free))

    def _entry(self, tunnels: dict[Tunnel, float]) -> Piece:
        edge = self._switch.edge_ports
        return entry_piece(self._wiring, edge, tunnels, lambda c: marking.dscps(c, self._dscps))

    def _put(self, owner: Owner, piece: Piece, yielding: Collection[str]) -> None:
        self._check(piece)
        for where in piece.flows:
            holder = self._holders.get(where, owner)
            if holder not in (owner, UNNAMED) and holder not in yielding:
                raise UnfitError(f"its label is still that of {quoted(str(holder))}")
        dropped = self.pieces.get(owner, Piece()).groups.keys() - piece.groups.keys()
        if used := dropped & self._found.groups_that_others_use:
            raise UnfitError(f"others use our group {min(used)}, and their flows would go with it")
        self._take(owner, piece)

    def _take(self, owner: Owner, piece: Piece) -> None:
        for where in self.pieces.get(owner, Piece()).flows:
            del self._holders[where]
        for where in piece.flows:
            if where in self._holders:
                del self.pieces[self._holders[where]].flows[where]
            self._holders[where] = owner
        self.pieces[owner] = piece

    def _check(self, piece: Piece) -> None:
        for where in piece.flows:
            if where in self._found.foreign_places or _label(where) in self._foreign_labels:
                raise UnfitError(f"somebody else's flow is in the way of {where}")
            if where.table in self._foreign_tables:
                raise UnfitError(f"somebody else uses table {where.table}")
        notes = [flow.note for flow in piece.flows.values() if flow.note]
        notes += [bucket.note for group in piece.groups.values() for bucket in group.buckets]
        if any(len(note.encoded()) > MAX_NOTE_BYTES for note in notes):
            raise UnfitError(f"its names need more than the {MAX_NOTE_BYTES} bytes of a note")


def _label(where: Place) -> str | None:
    terms = where.match if where.table == Table.FIRST else ()
    return next((term for term in terms if term.startswith("mpls_label=")), None)
