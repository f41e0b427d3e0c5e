"""The policy in force, and a newer one until a run has shown that it suits the network."""

import json

from trunkline.errors import InputError
from trunkline.model.network import Network
from trunkline.model.wording import counted
from trunkline.policy.compiler import for_network
from trunkline.policy.fingerprints import fingerprints
from trunkline.policy.vocabulary import Consumer
from trunkline.repository.feed import News, Rules
from trunkline.service.journal import Journal, Trouble
from trunkline.service.sentences import listed
from trunkline.service.store import files
from trunkline.service.store.decisions import Decision, Kind
from trunkline.service.store.files import StoredFile

_FORMAT = 1


def as_file(rules: Rules) -> StoredFile:
    texts = [{"file": file, "text": text} for text, file in rules.texts]
    return StoredFile.of("policy.json", [json.dumps({"format": _FORMAT, "files": texts}).encode()])


def texts_of(file: StoredFile) -> list[tuple[str, str]]:
    return [(one["text"], one["file"]) for one in json.loads(file.content())["files"]]


class EnforcedRules:
    """The good policy is kept in the state, so that the daemon can start without its stores."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self.good: Rules | None = None
        self.candidate: Rules | None = None
        self._refused: Rules | None = None
        self.heard = False
        """Whether the stores have answered or failed since the start."""
        with journal.database.reading() as connection:
            cached = files.held(connection, "policy")
        if cached:
            try:
                self.good = Rules.of(texts_of(cached))
            except InputError as error:
                journal.raise_alarm(Trouble.POLICY, f"The cached policy cannot be used: {error}")

    def hear(self, news: News, network: Network | None) -> bool:
        """Returns whether dimensioning must run."""
        journal, first, self.heard = self._journal, not self.heard, True
        if news.outages:
            text = f"{self._kept}, since a store cannot be read: {news.outages[0]}"
            journal.raise_alarm(Trouble.POLICY_SOURCE, text)
        else:
            journal.clear_alarm(Trouble.POLICY_SOURCE, "The policy can be read again.")
        rules = news.rules
        if isinstance(rules, InputError):
            was_trying, self.candidate = self.candidate is not None, None
            self.refuse(str(rules))
            return first or was_trying  # A run under way must not apply the dropped candidate.
        if rules is not None and rules is not self.candidate:
            replans = self.good is None or Consumer.DIMENSIONING in _concerned(self.good, rules)
            if replans or not _suits(rules, network):
                self.candidate = rules
                return True
            was_trying, self.candidate = self.candidate is not None, rules
            self.accept(rules)
            return first or was_trying
        return first

    def accept(self, rules: Rules) -> None:
        """Raises StorageError, and the rules then stay a candidate."""
        if self.good is None or self.good.revision != rules.revision:
            count = counted(len(rules.policy.rules), "rule")
            text = f"Policy {rules.revision} is in force, with {count}."
            if self.good:
                who = _concerned(self.good, rules)
                text += f" The change concerns {listed(who)}." if who else " They mean the same."
            with self._journal.recording() as transaction:
                files.hold(transaction.connection, "policy", as_file(rules))
                transaction.decisions.append(Decision(Kind.POLICY, text, "policy"))
        self.good = rules
        if self.candidate is rules:
            self.candidate = None
            self._journal.clear_alarm(Trouble.POLICY, "The policy is valid again.")

    def refuse(self, why: str) -> None:
        self._refused = self.candidate
        text = f"{self._kept}, since the new one is refused: {why}"
        self._journal.raise_alarm(Trouble.POLICY, text)

    def leave_untried(self) -> None:
        """After a failed run, so that the alarm does not name a fault that has been mended."""
        is_untried = self.candidate is not None and self.candidate is not self._refused
        if is_untried and Trouble.POLICY in self._journal.alarms:
            text = f"{self._kept} until a run with the new one succeeds."
            self._journal.raise_alarm(Trouble.POLICY, text)

    @property
    def _kept(self) -> str:
        return "The last good policy stays in force" if self.good else "No policy is in force"


def _suits(rules: Rules, network: Network | None) -> bool:
    """If not, a run says why, and each later one tries again on the network as it is then."""
    try:
        if network:
            for_network(rules.policy, network)
    except InputError:
        return False
    return True


def _concerned(old: Rules, new: Rules) -> list[Consumer]:
    before = fingerprints(old.policy)
    return [one for one, digest in fingerprints(new.policy).items() if digest != before[one]]
