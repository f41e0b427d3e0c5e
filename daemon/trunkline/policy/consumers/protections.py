"""Protect: the trunks whose LSPs get backups. Every rule that matches a trunk adds its risk."""

from collections.abc import Iterable
from functools import cache

from trunkline.model.directives import Protection, Risk
from trunkline.model.network import Network
from trunkline.model.plan import Outcome
from trunkline.model.wording import counted
from trunkline.policy.consumers.outcomes import Ledger
from trunkline.policy.consumers.trunk_index import TrunkIndex
from trunkline.policy.rules import Rule


def protections(
    rules: Iterable[Rule], network: Network, index: TrunkIndex, ledger: Ledger
) -> tuple[Protection, ...]:
    found, matching = [], cache(index.matching)
    for rule in rules:
        for order in rule.orders("Protect"):
            risk, trunks = Risk[str(order.argument).upper()], matching(rule.scope)
            remarks = index.unknown_names(rule.scope)
            if not len(trunks):
                ledger.record(rule, Outcome.NOT_MATCHED, "; ".join(["no trunk matches", *remarks]))
                continue
            if risk is Risk.SRLG and not any(link.srlgs for link in network.links):
                remarks.append("no link has an SRLG")
            detail = "; ".join([f"{order.text} for {counted(len(trunks), 'trunk')}", *remarks])
            ledger.record(rule, Outcome.APPLIED, detail, len(trunks))
            found.append(Protection(rule.name, risk, trunks))
    return tuple(found)
