"""Set LspSetup, DiscountRate and the coefficients: when an LSP or a lightpath is worth its cost."""

from dataclasses import dataclass
from typing import cast

from trunkline.model.setup_costs import DEFAULT_DISCOUNT, SetupCosts, Strategy
from trunkline.policy.consumers.precedence import claims_by_setting, strength
from trunkline.policy.rules import Policy
from trunkline.policy.vocabulary import SETUP_COSTS, Consumer


@dataclass(frozen=True)
class LspSetup:
    strategy: Strategy | None
    rule: str | None
    """The one that names the strategy."""
    costs: SetupCosts
    discount: float


def lsp_setup_of(policy: Policy) -> LspSetup:
    own = (rule for rule in policy.rules if rule.consumer is Consumer.ADMISSION)
    won = {name: x[0] for name, x in claims_by_setting(sorted(own, key=strength)).items()}

    def number(setting: str) -> float:
        return cast(float, won[setting].assignment.value)

    named = won.get("LspSetup")
    return LspSetup(
        Strategy(str(named.assignment.value).lower()) if named else None,
        named.rule.name if named else None,
        SetupCosts(**{symbol: number(x) for x, symbol in SETUP_COSTS.items() if x in won}),
        number("DiscountRate") if "DiscountRate" in won else DEFAULT_DISCOUNT,
    )
