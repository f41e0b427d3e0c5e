"""One router's splits as SR policies or RSVP-TE LSPs, and what of them cannot be expressed."""

from collections.abc import Iterable, Iterator
from itertools import islice

from trunkline.model.units import format_bandwidth
from trunkline.routers.export.dialect import Dialect, Path, Policy, Report, Signalled, digits_of
from trunkline.routers.export.hops import Hops
from trunkline.routers.intent import Lsp, Share, Split
from trunkline.routers.marking import tunnel_color, tunnel_name
from trunkline.routers.segments import Unpinnable

_TOTAL_WEIGHT = 1000
_LSP_NAME_CHARACTERS = 59


def policies(
    splits: Iterable[Split], hops: Hops, dialect: Dialect, report: Report
) -> Iterator[Policy]:
    owners: dict[tuple[str, int], str] = {}
    for split in splits:
        policy = _policy(split, hops, dialect, report)
        if policy is None:
            continue
        owner = owners.setdefault((policy.endpoint, policy.color), _title(split))
        if owner == _title(split):
            yield policy
        else:
            report(f"{_title(split)} is left out: it has the colour of {owner}. Rename one.")


def signalled(splits: Iterable[Split], hops: Hops, report: Report) -> Iterator[Signalled]:
    for split in splits:
        if not (endpoint := _endpoint(split, hops, report)):
            continue
        if ":" in endpoint:
            report(f"{_title(split)} is left out: RSVP-TE needs an IPv4 router_id.")
            continue
        for share in split.shares:
            paths, comments = list[Path](), [_title(split)]
            for lsp in _lsps(share):
                try:
                    paths.append(hops.addresses(lsp))
                except Unpinnable as error:
                    report(f"{_described(lsp, share)} is left out: {error}.")
                    break
                comments.append(_with_route(lsp, share))
            if paths:
                name, mbps = _fitted(share.lsp.name), share.lsp.bandwidth_mbps
                backup = paths[-1] if paths[-1] != paths[0] else None
                is_reserved = bool(split.tunnel.name)
                yield Signalled(name, endpoint, mbps, paths[0], backup, is_reserved, comments)


def _policy(split: Split, hops: Hops, dialect: Dialect, report: Report) -> Policy | None:
    if not (endpoint := _endpoint(split, hops, report)):
        return None
    title, active, backups = _title(split), dict[Path, float](), dict[Path, float]()
    comments = [title]
    for share in sorted(split.shares, key=lambda share: -share.fraction):
        for lsp, fractions in zip(_lsps(share), (active, backups), strict=False):
            try:
                path, is_temporary = hops.labels(lsp)
            except Unpinnable as error:
                report(f"{_described(lsp, share)} is left out: {error}.")
                break
            fractions[path] = fractions.get(path, 0.0) + share.fraction
            proviso = ", while the plan's failed links stay down" if is_temporary else ""
            comments.append(f"{_with_route(lsp, share)}, as {path.name}{proviso}")
    if not active:
        return None
    if len(active) > 1 and not dialect.has_weights:
        report(f"{title} uses 1 of its {len(active)} paths: {dialect.title} has no weighted split.")
    elif len(active) > 1 and backups:
        report(f"{title} uses backups only once all its paths fail: SR has none for each path.")
    for kind, found, most in (
        ("paths", active, dialect.max_paths),
        ("backups", backups, dialect.max_backups),
    ):
        if len(found) > most:
            report(f"{title} keeps {most} of its {len(found)} {kind}: {dialect.title}'s limit.")
    weights = _weights(active, dialect.max_paths)
    # A router refuses one list as both a path and a backup, and it could not help.
    spare = _weights({x: backups[x] for x in backups if x not in weights}, dialect.max_backups)
    tunnel = split.tunnel
    return Policy(tunnel_name(tunnel), tunnel_color(tunnel), endpoint, weights, spare, comments)


def _weights(fractions: dict[Path, float], most: int) -> dict[Path, int]:
    largest = islice(sorted(fractions, key=lambda path: -fractions[path]), most)
    return {path: max(1, round(fractions[path] * _TOTAL_WEIGHT)) for path in largest}


def _endpoint(split: Split, hops: Hops, report: Report) -> str | None:
    try:
        return hops.endpoint(split.tunnel.egress)
    except Unpinnable as error:
        report(f"{_title(split)} is left out: {error}.")
        return None


def _lsps(share: Share) -> tuple[Lsp, ...]:
    return (share.lsp, share.backup) if share.backup else (share.lsp,)


def _title(split: Split) -> str:
    _, egress, traffic_class, name = split.tunnel
    return name or f"{traffic_class} to {egress}"


def _described(lsp: Lsp, share: Share) -> str:
    if lsp is not share.lsp:
        return f"Backup {lsp.name}"
    return f"LSP {lsp.name} of {format_bandwidth(lsp.bandwidth_mbps)}"


def _with_route(lsp: Lsp, share: Share) -> str:
    return f"{_described(lsp, share)} over {', '.join(lsp.links)}"


def _fitted(name: str) -> str:
    if len(name) <= _LSP_NAME_CHARACTERS:
        return name
    digits = digits_of(name)
    return f"{name[: _LSP_NAME_CHARACTERS - len(digits) - 1]}-{digits}"
