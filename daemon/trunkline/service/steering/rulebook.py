"""The rules that the controllers go by."""

from contextlib import suppress

from trunkline.errors import InputError
from trunkline.policy import Policy
from trunkline.policy.compiler import for_network
from trunkline.policy.vocabulary import Consumer
from trunkline.repository.feed import Rules
from trunkline.service.enforced_rules import EnforcedRules, as_file, texts_of
from trunkline.service.journal import Journal
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.store import files
from trunkline.service.store.database import StorageError

_REACTING = (Consumer.DRTM, Consumer.DRSM)


class Rulebook:
    """New rules wait for the end of a pause, since dropping a rule undoes what it has done."""

    def __init__(self, journal: Journal, enforced: EnforcedRules, paused: bool) -> None:
        self._journal, self._enforced = journal, enforced
        self._rules: Rules | None = None
        with journal.database.reading() as connection:
            self._stored = files.held(connection, "reacting-policy")
        if paused and self._stored:
            with suppress(InputError):
                self._rules = Rules.of(texts_of(self._stored))

    def rules(self, paused: bool) -> Rules | None:
        good = self._enforced.good
        if good and good is not self._rules and not (paused and self._rules):
            self._rules, file = good, as_file(good)
            if not self._stored or self._stored.digest != file.digest:
                with suppress(StorageError), self._journal.recording() as transaction:
                    files.hold(transaction.connection, "reacting-policy", file)
                self._stored = file
        return self._rules


def bound_policy(rules: Rules | None, kept: KeptPlan) -> Policy:
    """All but the reacting rules are the plan's own, so that no limit changes before approval."""
    if rules is None:
        return Policy()
    policy = rules.policy
    if rules.revision != kept.record.policy_revision:
        planned = Rules.of(texts_of(kept.files["policy"])).policy
        own = (rule for rule in planned.rules if rule.consumer not in _REACTING)
        policy = Policy((*own, *(rule for rule in policy.rules if rule.consumer in _REACTING)))
    return for_network(policy, kept.plan.network)
