"""Scopes take each Source prefix for a name of its own, but prefixes nest.

Cutting the nested ones into disjoint parts lets the analysis treat them as names after all.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from ipaddress import IPv4Network, IPv6Network, ip_network

from trunkline.policy.analysis.budget import Budget
from trunkline.policy.analysis.references import compared_names
from trunkline.policy.lowering import reach
from trunkline.policy.rules import Rule
from trunkline.policy.scopes import links_as_written
from trunkline.policy.syntax import Comparison, Condition, Junction, Name, Not
from trunkline.policy.vocabulary import Consumer

_Prefix = IPv4Network | IPv6Network


def with_disjoint_prefixes(rules: Sequence[Rule], budget: Budget) -> Sequence[Rule]:
    written = {
        place: texts
        for place, rule in enumerate(rules)
        if rule.consumer is Consumer.DRTM
        and (texts := [name.text for name in compared_names(rule, "Source")])
    }
    prefixes = {text: ip_network(text) for texts in written.values() for text in texts}
    parts = _parts(prefixes.values())
    nested = {text: parts[one] for text, one in prefixes.items() if parts[one] != [str(one)]}
    result = list(rules)
    for place, texts in written.items():
        rule = rules[place]
        if rule.statement.condition and (count := sum(len(nested.get(x, ())) for x in texts)):
            budget.spend(2 * count, rule)
            cut = replace(rule.statement, condition=_cut(rule.statement.condition, nested))
            result[place] = rule._replace(scope=reach(cut, links_as_written)[0])
    return result


def _parts(prefixes: Iterable[_Prefix]) -> dict[_Prefix, list[str]]:
    """What no narrower prefix takes of a prefix is one part, named after its first address."""
    children: dict[_Prefix, list[_Prefix]] = {}
    around: list[_Prefix] = []
    for prefix in sorted(set(prefixes), key=lambda x: (x.version, int(x[0]), x.prefixlen)):
        while around and prefix[0] not in around[-1]:
            around.pop()
        if around:
            children[around[-1]].append(prefix)
        children[prefix] = []
        around.append(prefix)
    parts: dict[_Prefix, list[str]] = {}
    for prefix, inner in reversed(children.items()):
        parts[prefix] = [part for child in inner for part in parts[child]]
        free = 0
        for child in inner:
            if int(child[0]) == int(prefix[0]) + free:
                free += child.num_addresses
        if free < prefix.num_addresses:
            parts[prefix].append(str(ip_network(prefix[free]) if inner else prefix))
    return parts


def _cut(condition: Condition, nested: dict[str, list[str]]) -> Condition:
    if isinstance(condition, Junction):
        return replace(condition, parts=tuple(_cut(part, nested) for part in condition.parts))
    if isinstance(condition, Not):
        return Not(_cut(condition.part, nested))
    assert isinstance(condition, Comparison)
    texts = [value.text for value in condition.values if isinstance(value, Name)]
    names = (Name(part, True, condition.at) for x in texts for part in nested.get(x, [x]))
    return replace(condition, values=tuple(names))
