"""The dimensioning consumer: rules in, directives for the solver out."""

from dataclasses import replace

import numpy as np

from trunkline.model.demands import Trunks
from trunkline.model.directives import DEFAULT_MAX_PATHS, Directives
from trunkline.model.network import Network
from trunkline.policy.rules import Policy


def classes_with_shares(policy: Policy) -> set[str]:
    """The classes that get part of a link even if they have no trunk."""
    return set()


def compile_directives(policy: Policy, network: Network, trunks: Trunks, period: str) -> Directives:
    """Raises InputError for an ambiguous path, and for two values that nothing decides between.

    Every rule holds in every period, since conditions on time are refused as unsupported.
    """
    defaults = Directives.defaults(network, trunks)
    if not policy.rules:
        return defaults
    # Imported here, so that a run without a policy loads nothing of the language.
    from trunkline.policy.consumers import settings
    from trunkline.policy.consumers.explicit_lsps import explicit_lsps
    from trunkline.policy.consumers.outcomes import Ledger
    from trunkline.policy.consumers.trunk_index import TrunkIndex

    ledger, index = Ledger(), TrunkIndex(network, trunks)
    claims = settings.claims_by_setting(policy.rules)
    by_priority = sorted(policy.rules, key=lambda rule: -rule.priority)
    max_paths = settings.per_trunk(claims.get("MaxPaths", ()), DEFAULT_MAX_PATHS, index, ledger)
    directives = replace(
        defaults,
        settings=settings.run_settings(claims, ledger),
        max_paths=max_paths.astype(np.int64),
        explicit_lsps=explicit_lsps(by_priority, index, ledger),
        result_rules=settings.result_rules(by_priority, claims, ledger),
    )
    return replace(directives, outcomes=ledger.outcomes(policy.rules))
