"""UseLSP: turns conditions on the source address into a table for a longest-prefix match."""

from collections.abc import Sequence
from ipaddress import IPv4Network, IPv6Network, ip_network

from trunkline.model.reactions import PrefixRule
from trunkline.policy.analysis.references import compared_names
from trunkline.policy.consumers.precedence import Claim
from trunkline.policy.syntax import Comparison, Condition, Junction, Name, Not

_Prefix = IPv4Network | IPv6Network
_EVERY_ADDRESS = (ip_network("0.0.0.0/0"), ip_network("::/0"))


def prefix_rules(claims: Sequence[Claim]) -> tuple[PrefixRule, ...]:
    """The higher priority wins, and then the rule that names the longer prefix."""
    naming: dict[_Prefix, list[Claim]] = {prefix: [] for prefix in _EVERY_ADDRESS}
    written: dict[_Prefix, set[str]] = {}
    for claim in claims:
        for name in compared_names(claim.rule, "Source"):
            prefix = ip_network(name.text)
            naming.setdefault(prefix, []).append(claim)
            written.setdefault(prefix, set()).add(name.text)
    elsewhere = [claim for claim in claims if _holds(claim.rule.statement.condition, set())]

    table: list[tuple[_Prefix, Claim | None]] = []
    around: list[tuple[_Prefix, Claim | None]] = []
    for prefix in sorted(naming, key=lambda one: (one.version, int(one[0]), one.prefixlen)):
        while around and prefix[0] not in around[-1][0]:
            around.pop()
        nested = [prefix, *(wider for wider, _ in reversed(around))]
        matched = {text for one in nested for text in written.get(one, ())}
        rivals = [*(claim for one in nested for claim in naming[one]), *elsewhere]
        holding = (claim for claim in rivals if _holds(claim.rule.statement.condition, matched))
        winner = max(holding, key=lambda claim: claim.rule.priority, default=None)
        if winner is not (around[-1][1] if around else None):
            table.append((prefix, winner))
        around.append((prefix, winner))
    return tuple(
        PrefixRule(str(prefix), claim.rule.name, str(claim.assignment.value))
        if claim
        else PrefixRule(str(prefix), None, None)
        for prefix, claim in sorted(table, key=lambda entry: -entry[0].prefixlen)
    )


def _holds(condition: Condition | None, matched: set[str]) -> bool:
    """For an address that lies in just these prefixes, as they were written."""
    if isinstance(condition, Not):
        return not _holds(condition.part, matched)
    if isinstance(condition, Junction):
        combine = all if condition.operator == "and" else any
        return combine(_holds(part, matched) for part in condition.parts)
    assert isinstance(condition, Comparison)
    return any(isinstance(one, Name) and one.text in matched for one in condition.values)
