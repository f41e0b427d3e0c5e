"""Cisco IOS XR, in the form of its running configuration."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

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
from trunkline.routers.export.syntax import nested_lines
from trunkline.routers.marking import dscps, mpls_tc, tc_objection

SR_TE = ("segment-routing", "traffic-eng")


def segment_lists(policies: Sequence[Policy]) -> Layer:
    """FRR writes them the same way."""
    paths = paths_of_policies(policies)
    return Layer(SR_TE, [_indexed("segment-list", path, "mpls label") for path in paths])


def _indexed(kind: str, path: Path, hop_kind: str) -> Statement:
    hops = (Statement(f"index {10 * at}", f"{hop_kind} {x}") for at, x in enumerate(path.hops, 1))
    return block(f"{kind} {path.name}", *hops)


def _policies(policies: Sequence[Policy]) -> list[Layer]:
    return [segment_lists(policies), Layer(SR_TE, [_policy(policy) for policy in policies])]


def _policy(policy: Policy) -> Statement:
    family = "ipv6" if ":" in policy.endpoint else "ipv4"
    backups = [_candidate(100, policy.backups)] if policy.backups else []
    return block(
        f"policy {policy.name}",
        Statement("color", f"{policy.color} end-point {family} {policy.endpoint}"),
        block("candidate-paths", _candidate(200, policy.weights), *backups),
        comments=policy.comments,
    )


def _candidate(preference: int, weights: Mapping[Path, int]) -> Statement:
    lists = (
        block(f"explicit segment-list {path.name}", Statement("weight", weight))
        for path, weight in weights.items()
    )
    return block(f"preference {preference}", *lists)


def _signalled(lsps: Sequence[Signalled]) -> list[Layer]:
    """Named tunnels, since a tunnel's number could be one that the operator uses."""
    paths = [
        _indexed("explicit-path name", path, "next-address strict ipv4 unicast")
        for path in paths_of_lsps(lsps)
    ]
    tunnels = [block(f"tunnel-te {x.name}", *_settings(x), comments=x.comments) for x in lsps]
    return [Layer((), paths), Layer(("mpls traffic-eng", "named-tunnels"), tunnels)]


def _settings(lsp: Signalled) -> Iterator[Statement]:
    yield Statement("destination", lsp.endpoint)
    yield Statement("signalled-bandwidth", max(1, round(lsp.mbps * 1e3)))
    yield Statement("affinity", "ignore")  # By default a tunnel avoids every coloured link.
    if not lsp.is_reserved:
        yield Statement("autoroute announce")
    # A standby LSP holds the tunnel's bandwidth, for which only a booking's backup has room.
    stands_by = lsp.backup and lsp.is_reserved
    protection = [Statement("protected-by", "backup")] if stands_by else []
    yield _path_option("primary", 10, lsp.path, *protection)
    if lsp.backup:
        yield _path_option("backup", 20, lsp.backup)
    if stands_by:
        yield Statement("path-protection")


def _path_option(name: str, preference: int, path: Path, *more: Statement) -> Statement:
    computation = Statement("computation", f"explicit {path.name}")
    return block(f"path-option {name}", Statement("preference", preference), computation, *more)


def _shares(links: Sequence[LinkShares], report: Report) -> list[Layer]:
    """A policy map for each link, which the operator may attach."""
    classes = list(dict.fromkeys(name for link in links for name in link.mbps))
    names = {}
    for name in classes:
        if objection := tc_objection(name, classes):
            report(f"The share of {name} is left out: {objection}.")
        else:
            names[name] = own_name(name, name)
    class_maps = [
        block(
            f"class-map match-any {own}",
            Statement("match mpls experimental topmost", str(mpls_tc(name))),
            Statement("match dscp", " ".join(map(str, dscps(name)))),
        )
        for name, own in names.items()
    ]
    policy_maps = [
        block(
            f"policy-map {own_name(link.far_end, link.link)}",
            *(
                block(f"class {names[name]}", Statement("bandwidth", f"{int(mbps * 1e3)} kbps"))
                for name, mbps in link.mbps.items()
                if name in names and mbps >= 1e-3
            ),
            Statement("class class-default"),
            comments=[f"Shares on {link.comment}"],
        )
        for link in links
    ]
    return [Layer((), class_maps), Layer((), policy_maps)]


def _closing(key: str) -> str:
    kind = key.partition(" ")[0]
    return f" end-{kind}" if kind in ("class-map", "policy-map") else "!"


IOS_XR = Dialect(
    "IOS XR",
    "!",
    partial(nested_lines, closing=_closing),
    _policies,
    max_sid_depth=10,
    max_paths=64,
    max_backups=64,
    signalled=_signalled,
    rsvp_needs="mpls traffic-eng load-share unequal",
    shares=_shares,
)
