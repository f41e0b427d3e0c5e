"""How routers know a class and a tunnel: DSCP, MPLS TC, colour and name.

Each follows from names alone. Routers keep them, so any change here disturbs running networks.
"""

import hashlib
from collections.abc import Iterable, Mapping
from types import MappingProxyType

from trunkline.model.lsp_names import router_safe
from trunkline.routers.intent import Lsp, Tunnel

Dscps = Mapping[str, tuple[int, ...]]
"""By class, the values that the operator gives it. They replace the standard ones."""

_STANDARD_ONLY: Dscps = MappingProxyType({})
_CODE_POINTS = {
    "BE": 0,
    "LE": 1,
    "VA": 44,
    "EF": 46,
    **{f"CS{selector}": 8 * selector for selector in range(1, 8)},
    **{f"AF{group}{drop}": 8 * group + 2 * drop for group in range(1, 5) for drop in (1, 2, 3)},
}
_GROUPS = {
    **{f"AF{group}": (8 * group + 2, 8 * group + 4, 8 * group + 6) for group in range(1, 5)},
    "DF": (0,),
    "CS0": (0,),
    "NC": (48, 56),
}
_DSCPS = {name: (dscp,) for name, dscp in _CODE_POINTS.items()} | _GROUPS
_COLORS = {name: 100 + dscp for name, dscp in _CODE_POINTS.items()} | {
    name: color for color, name in enumerate(_GROUPS, 201)
}
_FIRST_HASHED_COLOR = 2**16
_LAST_COLOR = 2**31 - 1


def dscps(traffic_class: str, configured: Dscps = _STANDARD_ONLY) -> tuple[int, ...]:
    """Empty for a name such as `GOLD`, unless it is configured."""
    return configured.get(traffic_class) or _DSCPS.get(traffic_class, ())


def mpls_tc(traffic_class: str, configured: Dscps = _STANDARD_ONLY) -> int | None:
    """The top three bits of its first DSCP, which is what routers copy by default."""
    values = dscps(traffic_class, configured)
    return values[0] >> 3 if values else None


def dscp_objection(
    traffic_class: str, beside: Iterable[str] = (), configured: Dscps = _STANDARD_ONLY
) -> str | None:
    """Why an ingress cannot tell the class's packets from those of the classes beside it."""
    own = set(dscps(traffic_class, configured))
    if not own:
        return f"the class {traffic_class} has no standard DSCP"
    for other in sorted(set(beside) - {traffic_class}):
        if shared := own.intersection(dscps(other, configured)):
            return f"the classes {traffic_class} and {other} both have DSCP {min(shared)}"
    return None


def tc_objection(
    traffic_class: str, beside: Iterable[str] = (), configured: Dscps = _STANDARD_ONLY
) -> str | None:
    """Why a queue cannot tell the class's labelled packets from those of the classes beside it."""
    own = mpls_tc(traffic_class, configured)
    if own is None:
        return dscp_objection(traffic_class, (), configured)
    for other in sorted(set(beside) - {traffic_class}):
        if mpls_tc(other, configured) == own:
            return f"the classes {traffic_class} and {other} both have MPLS TC {own}"
    return None


def class_color(traffic_class: str) -> int:
    """100 plus the DSCP, such as 146 for EF; 201 to 204 for AF1 to AF4; else from a hash."""
    return _COLORS.get(traffic_class) or _hashed_color(traffic_class)


def tunnel_color(tunnel: Tunnel, explicit: Lsp | None = None) -> int:
    """A trunk has its class's colour. A named tunnel, or an explicit LSP, has one of its own."""
    own = _own_parts(tunnel, explicit)
    return _hashed_color(tunnel.traffic_class, *own) if own else class_color(tunnel.traffic_class)


def tunnel_name(tunnel: Tunnel, explicit: Lsp | None = None) -> str:
    """Such as `tl-EF-Oslo-3fa94c07b2`: at most 32 characters, whatever path it takes.

    An explicit LSP is known by its rule, so that the rule can move it. Those of one rule in one
    tunnel share a name and a colour.
    """
    digits = _digest(*tunnel[:3], *_own_parts(tunnel, explicit)).hex()[:10]
    return f"tl-{router_safe(tunnel.traffic_class, 5)}-{router_safe(tunnel.egress, 12)}-{digits}"


def _own_parts(tunnel: Tunnel, explicit: Lsp | None) -> tuple[str, ...]:
    if explicit and explicit.rule is not None:
        return tunnel.name, explicit.rule
    return (tunnel.name,) if tunnel.name else ()


def _hashed_color(*parts: str) -> int:
    choices = _LAST_COLOR - _FIRST_HASHED_COLOR + 1
    return _FIRST_HASHED_COLOR + int.from_bytes(_digest(*parts)[:8]) % choices


def _digest(*parts: str) -> bytes:
    return hashlib.sha256("\t".join(parts).encode(errors="surrogatepass")).digest()
