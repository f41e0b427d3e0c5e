"""A split's flows and groups: source prefixes, weighted shares, and failover to backups."""

from collections.abc import Callable, Sequence

from trunkline.routers.intent import Lsp, Share, Split, Tunnel
from trunkline.routers.ovs.lsp_flows import head_key
from trunkline.routers.ovs.notes import Note
from trunkline.routers.ovs.openflow import Bucket, Flow, Group, Piece, place
from trunkline.routers.ovs.pipeline import HAND_BACK, Table, Wiring, by_prefix, key, send

SLOTS = 256
"""The most hash values that Open vSwitch gives a group."""
_SELECT = "type=select,selection_method=dp_hash"
_SHARES = "shares"


def tunnel_key(tunnel: Tunnel) -> str:
    return key("tunnel", *tunnel)


def apportion(amounts: Sequence[float]) -> list[int]:
    """SLOTS in all, by largest remainder, so that each is off by less than one."""
    total = sum(amounts)
    exact = [SLOTS * (amount / total if total else 1 / len(amounts)) for amount in amounts]
    slots = [int(value) for value in exact]
    by_remainder = sorted(range(len(exact)), key=lambda at: slots[at] - exact[at])
    for at in by_remainder[: SLOTS - sum(slots)]:
        slots[at] += 1
    return slots


def split_piece(split: Split, wiring: Wiring, group_id: Callable[[str], int]) -> Piece:
    """`group_id` numbers the groups by their `part`."""
    tunnel, piece = split.tunnel, Piece()

    def bucket(part: str, lsp: Lsp, *options: str) -> Bucket:
        watch = f"watch_port:{wiring.port_of(lsp.links[0])}"
        head = send(Table.HEADS, head_key(lsp.name))
        return Bucket(Note(tunnel, part, lsp.name), frozenset({watch, *options}), head)

    def weighted(part: str, share: Share, slots: int) -> Bucket:
        weight = [] if slots == 1 else [f"weight:{slots}"]  # The default is not printed.
        if share.backup is None:
            return bucket(part, share.lsp, *weight)
        pair = f"backup of {share.lsp.name}"
        number = group_id(pair)
        piece.groups[number] = Group(
            "type=ff", (bucket(pair, share.lsp), bucket(pair, share.backup))
        )
        options = frozenset({f"watch_group:{number}", *weight})
        return Bucket(Note(tunnel, part, share.lsp.name), options, f"group:{number}")

    def select(part: str, shares: Sequence[Share]) -> str:
        slots = apportion([share.fraction for share in shares])
        weights = list(zip(shares, slots, strict=True))
        if len(shares) > 1:
            # The lightest bucket decides how many hash values there are: 16 for an even split.
            heaviest = slots.index(max(slots))
            weights[heaviest] = shares[heaviest], slots[heaviest] - 1
            weights.append((shares[heaviest], 1))
        number = group_id(part)
        piece.groups[number] = Group(_SELECT, tuple(weighted(part, *each) for each in weights))
        return f"group:{number}"

    mine, note = f"metadata={tunnel_key(tunnel)}", Note(tunnel)
    piece.flows[place(Table.TUNNELS, 1, mine)] = Flow(
        Note(tunnel, mbps=round(float(split.mbps), 6)), f"resubmit(,{Table.SOURCES})"
    )
    usual = select(_SHARES, split.shares) if split.shares else HAND_BACK
    piece.flows[place(Table.SOURCES, 1, mine)] = Flow(note, usual)
    for prefix, lsps in split.prefixes:
        shares = [Share(lsp, lsp.bandwidth_mbps) for lsp in lsps]
        actions = select(f"sources {key(*(lsp.name for lsp in lsps))}", shares) if lsps else usual
        piece.flows[by_prefix(Table.SOURCES, prefix, "src", mine)] = Flow(note, actions)
    return piece


def fractions(piece: Piece) -> dict[str, float]:
    """By LSP, as the switch has them. It is zero for backups and for the LSPs of prefixes."""
    found: dict[str, float] = {}
    for group in piece.groups.values():
        total = sum(bucket.weight for bucket in group.buckets) if group.note.part == _SHARES else 0
        for bucket in group.buckets:
            if name := bucket.note.lsp:
                found[name] = found.get(name, 0.0) + (bucket.weight / total if total else 0.0)
    return found


def bandwidth(piece: Piece) -> float:
    return max((flow.note.mbps for flow in piece.flows.values() if flow.note), default=0.0)
