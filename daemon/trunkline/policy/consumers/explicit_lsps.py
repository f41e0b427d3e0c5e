"""SetupLSP: finds the path in the network and the trunk that the LSP is taken from."""

from collections.abc import Sequence
from dataclasses import replace

from trunkline.model.arrays import Floats
from trunkline.model.directives import Avoidance, Chosen, ExplicitLsp
from trunkline.model.plan import Outcome
from trunkline.model.units import format_bandwidth
from trunkline.policy import scopes
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.diagnostics import Diagnostic, PolicyError
from trunkline.policy.paths import BrokenPath
from trunkline.policy.rules import LspSetup, Rule

_ROUNDING = 1e-9


def explicit_lsps(
    rules: Sequence[Rule],
    index: TrunkIndex,
    target_mbps: Floats,
    avoids: Chosen[tuple[Avoidance, ...]],
    ledger: Ledger,
) -> tuple[ExplicitLsp, ...]:
    """Takes the rules highest priority first. Raises PolicyError for ambiguous paths."""
    lsps = []
    errors: list[Diagnostic] = []
    left = target_mbps * (1 + _ROUNDING)
    priority = {rule.name: rule.priority for rule in rules}
    for rule in rules:
        for setup in rule.effects:
            if not isinstance(setup, LspSetup):
                continue
            try:
                lsp, detail = _place(rule, setup, index, left)
            except BrokenPath as reason:
                ledger.record(rule, Outcome.FAILED, str(reason))
            except PolicyError as error:
                errors += error.diagnostics
            else:
                avoided = avoids.options[avoids.choice[lsp.trunk]]
                binding = tuple(one for one in avoided if priority[one.rule] >= rule.priority)
                lsps.append(replace(lsp, avoids=binding))
                ledger.record(rule, Outcome.APPLIED, detail, firings=1)
    if errors:
        raise PolicyError(*errors)
    return tuple(lsps)


def _place(rule: Rule, setup: LspSetup, index: TrunkIndex, left: Floats) -> tuple[ExplicitLsp, str]:
    """One rule reserves its bandwidth once, from the first class served that has as much left."""
    trunks, wanted = index.trunks, setup.bandwidth_mbps
    nodes = index.nodes.route(setup.path)
    between = index.between(rule.scope, nodes[0], nodes[-1])
    if not between:
        raise BrokenPath(_why_no_trunk(rule.scope, nodes, index))
    candidates = sorted(between, key=lambda trunk: trunks.traffic_class[trunk])
    roomy = [one for one in candidates if wanted <= left[one]]
    trunk = (roomy or candidates)[0]
    if roomy:
        left[trunk] -= wanted
    detail = f"{format_bandwidth(wanted)} of {index.describe(trunk)}"
    detail += f" on {index.nodes.path_text(nodes)}"
    if len(candidates) > 1:
        detail += f" ({len(candidates)} classes match; add OA= to choose one)"
    return ExplicitLsp(rule.name, trunk, nodes, wanted), detail


def _why_no_trunk(scope: scopes.Scope, nodes: tuple[int, ...], index: TrunkIndex) -> str:
    ends = f"from {index.nodes.text(nodes[0])} to {index.nodes.text(nodes[-1])}"
    matched = index.matching(scope)
    if not len(matched):
        return "; ".join(["no trunk matches the condition", *index.unknown_names(scope)])
    if scope == scopes.EVERYWHERE:
        return f"no trunk matches: there is no demand {ends}"
    example = index.describe(int(matched.min()))
    return f"the path runs {ends}, but no matching trunk does; the condition matches {example}"
