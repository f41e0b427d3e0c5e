"""What each side says in its Open that it can do."""

from typing import NamedTuple

from trunkline.routers.pcep.codec.objects import Open
from trunkline.routers.pcep.codec.tlvs import (
    Malformed,
    SetupType,
    Tlv,
    Tlvs,
    TlvType,
    decode_tlvs,
    encode_tlvs,
    first_number,
    first_value,
    number_tlv,
    padded,
    unpack,
)
from trunkline.routers.pcep.faults import Code, Fault

_UPDATES, _INITIATES = 1, 4
_NO_DEPTH_LIMIT = 0x100


class Capabilities(NamedTuple):
    stateful: bool = False
    programmable: bool = False
    """It lets a PCE create and update LSPs."""
    setup_types: frozenset[int] = frozenset()
    sid_depth: int | None = None


def our_capabilities() -> Tlvs:
    types = padded(len(SetupType).to_bytes(4) + bytes(SetupType))
    segments = encode_tlvs([number_tlv(TlvType.SR_CAPABILITY, _NO_DEPTH_LIMIT)])
    return (
        number_tlv(TlvType.STATEFUL_CAPABILITY, _UPDATES | _INITIATES),
        Tlv(TlvType.SETUP_TYPE_CAPABILITY, types + segments),
    )


def capabilities_in(opening: Open, needed: SetupType) -> Capabilities:
    """Raises a fatal Fault."""
    try:
        stateful = first_number(opening.tlvs, TlvType.STATEFUL_CAPABILITY)
        types, segments = _setup_types(opening.tlvs)
    except Malformed as error:
        raise Fault(Code.MALFORMED_OBJECT, f"sent an Open in which {error}", fatal=True) from None
    if needed not in types:
        text = f"does not offer {needed.name} paths; check its path_type"
        raise Fault(Code.MISMATCHED_SETUP_TYPE, text, fatal=True)
    depth = None
    if SetupType.SR in types:
        if segments is None:
            raise Fault(Code.SR_CAPABILITY_MISSING, "offers SR without a SID depth", fatal=True)
        depth = None if segments & _NO_DEPTH_LIMIT else segments & 0xFF
        if depth == 0:
            raise Fault(Code.SID_DEPTH_IS_ZERO, "has a SID depth of zero", fatal=True)
    both = _UPDATES | _INITIATES
    return Capabilities(stateful is not None, (stateful or 0) & both == both, types, depth)


def _setup_types(tlvs: Tlvs) -> tuple[frozenset[int], int | None]:
    value = first_value(tlvs, TlvType.SETUP_TYPE_CAPABILITY)
    if value is None:
        # Routers from before RFC 8664 put the SR capability in the Open itself.
        segments = first_number(tlvs, TlvType.SR_CAPABILITY)
        return frozenset([SetupType.RSVP] if segments is None else SetupType), segments
    (count,) = unpack("!3xB", value, "the list of path setup types")
    if not 0 < count <= len(value) - 4:
        raise Malformed("the list of path setup types has a wrong length")
    inner = decode_tlvs(value[4 + count + -count % 4 :])
    return frozenset(value[4 : 4 + count]), first_number(inner, TlvType.SR_CAPABILITY)
