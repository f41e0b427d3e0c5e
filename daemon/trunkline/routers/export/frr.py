"""FRR's pathd, for `vtysh -f`. It has SR policies alone, each with one path in use."""

from collections.abc import Sequence
from functools import partial

from trunkline.routers.export.dialect import Dialect, Policy
from trunkline.routers.export.iosxr import SR_TE, segment_lists
from trunkline.routers.export.statements import Layer, Statement, block
from trunkline.routers.export.syntax import nested_lines

_TOP_PREFERENCE = 200


def _policies(policies: Sequence[Policy]) -> list[Layer]:
    return [segment_lists(policies), Layer(SR_TE, [_policy(policy) for policy in policies])]


def _policy(policy: Policy) -> Statement:
    # pathd refuses to rename a policy or a candidate path, so each name follows from its key.
    candidates = (
        Statement(
            f"candidate-path preference {_TOP_PREFERENCE - rank}",
            f"name path{rank + 1} explicit segment-list {path.name}",
        )
        for rank, path in enumerate({**policy.weights, **policy.backups})
    )
    return block(
        f"policy color {policy.color} endpoint {policy.endpoint}",
        Statement("name", f"tl-{policy.color}-{policy.endpoint}"),
        *candidates,
        comments=policy.comments,
    )


FRR = Dialect(
    "FRR",
    "!",
    partial(nested_lines, closing=lambda key: "exit"),
    _policies,
    max_sid_depth=16,
    max_paths=64,
    max_backups=64,
    has_weights=False,
)
