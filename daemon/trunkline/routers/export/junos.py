"""Junos, as commands for `load set`."""

from collections.abc import Iterator, Sequence

from trunkline.routers.export.dialect import (
    Dialect,
    LinkShares,
    Path,
    Policy,
    Report,
    Signalled,
    own_name,
    paths_of_lsps,
    paths_of_policies,
)
from trunkline.routers.export.statements import Layer, Statement, block
from trunkline.routers.export.syntax import set_commands

_SPRING = ("protocols", "source-packet-routing")
_MPLS = ("protocols", "mpls")
_LEAST_TRANSMIT_BPS = 3200


def _policies(policies: Sequence[Policy]) -> list[Layer]:
    return [
        Layer(_SPRING, [_segment_list(path) for path in paths_of_policies(policies)]),
        Layer(_SPRING, [_source_routing_path(policy) for policy in policies]),
    ]


def _segment_list(path: Path) -> Statement:
    hops = (Statement(f"hop{at} label", label) for at, label in enumerate(path.hops, 1))
    # Without this, the first hop has to be an address.
    return block(f"segment-list {path.name}", Statement("inherit-label-nexthops"), *hops)


def _source_routing_path(policy: Policy) -> Statement:
    return block(
        f"source-routing-path {policy.name}",
        Statement("to", policy.endpoint),
        Statement("color", policy.color),
        *(
            block(f"primary {path.name}", Statement("weight", weight))
            for path, weight in policy.weights.items()
        ),
        *(Statement(f"secondary {path.name}") for path in policy.backups),
        comments=policy.comments,
    )


def _signalled(lsps: Sequence[Signalled]) -> list[Layer]:
    paths = [
        block(f"path {path.name}", *(Statement(hop, "strict") for hop in path.hops))
        for path in paths_of_lsps(lsps)
    ]
    blocks = [
        block(f"label-switched-path {lsp.name}", *_settings(lsp), comments=lsp.comments)
        for lsp in lsps
    ]
    return [Layer(_MPLS, paths), Layer(_MPLS, blocks)]


def _settings(lsp: Signalled) -> Iterator[Statement]:
    yield Statement("to", lsp.endpoint)
    yield Statement("bandwidth", max(1, round(lsp.mbps * 1e6)))
    yield Statement("adaptive")  # A new bandwidth is then signalled before the old one goes.
    if lsp.is_reserved:
        yield Statement("no-install-to-address")
    yield Statement(f"primary {lsp.path.name}")
    if lsp.backup:
        unreserved = [] if lsp.is_reserved else [Statement("bandwidth", 0)]
        yield block(f"secondary {lsp.backup.name}", Statement("standby"), *unreserved)


def _shares(links: Sequence[LinkShares], report: Report) -> list[Layer]:
    """Schedulers alone: a scheduler map would have to name the operator's forwarding classes."""
    schedulers = [
        block(
            f"schedulers {own_name(f'{name}-{link.far_end}', link.link, name)}",
            Statement("transmit-rate", _transmit_rate(mbps)),
            comments=[f"Share of {name} on {link.comment}"],
        )
        for link in links
        for name, mbps in link.mbps.items()
    ]
    return [Layer(("class-of-service",), schedulers)]


def _transmit_rate(mbps: float) -> int | str:
    return max(_LEAST_TRANSMIT_BPS, int(mbps * 1e6)) if mbps else "remainder"


JUNOS = Dialect(
    "Junos",
    "#",
    set_commands,
    _policies,
    max_sid_depth=5,
    max_paths=8,
    max_backups=1,
    signalled=_signalled,
    rsvp_needs="protocols rsvp load-balance bandwidth",
    shares=_shares,
)
