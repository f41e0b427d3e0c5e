"""Changes to a store, checked as a whole before they are committed. Nothing here prints."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from trunkline.errors import InputError, nearest
from trunkline.model.network import Network
from trunkline.model.units import quoted
from trunkline.policy.analysis.review import review_policy
from trunkline.policy.diagnostics import Code, Diagnostic, Severity
from trunkline.policy.limits import MAX_ERRORS
from trunkline.repository.content import enforced_sources, rules_of
from trunkline.repository.difference import Step, difference, summary
from trunkline.repository.ldap.entries import child_dn
from trunkline.repository.merging import merged, switched, without
from trunkline.repository.pairing import Placed
from trunkline.repository.store import Groups, Repository, Revision, Snapshot

_MEND = "the store holds what cannot be read as a rule; apply that file again, or roll back"
_FRAGMENT = (
    "this unnamed rule is not in the applied file, and may be a piece of a broken one",
    "copy it into the file, or drop it with --prune",
)


@dataclass(frozen=True)
class Proposal:
    base: Snapshot
    groups: Groups
    findings: tuple[Diagnostic, ...] = ()
    """The errors and warnings of the result."""
    refusal: str | None = None
    """Why it cannot be committed."""
    steps: tuple[Step, ...] = ()
    what: str = ""
    leftovers: tuple[Placed, ...] = ()
    still_disabled: tuple[Placed, ...] = ()

    @property
    def changes_anything(self) -> bool:
        return bool(self.base.faults) or self.groups != self.base.groups

    def commit(self, store: Repository, message: str | None = None) -> Revision:
        """Raises InputError, which may be ChangedMeanwhile."""
        if self.refusal:
            raise InputError(self.refusal, store.location)
        return store.commit(self.base, self.groups, message or self.what)


def applying(
    base: Snapshot, files: Snapshot, *, prune: bool = False, network: Network | None = None
) -> Proposal:
    """Adds the rules of `files`, in place of stored ones of the same name."""
    if files.faults:
        findings = _findings(files, network)
        return Proposal(base, base.groups, findings, "the files have errors")
    broken = {x.name for x in files.groups if any(is_in(fault, x.name) for fault in base.faults)}
    if others := [x for x in base.faults if not any(is_in(x, name) for name in broken)]:
        return Proposal(base, base.groups, tuple(others), _MEND)
    groups, leftovers, still_disabled = merged(base.groups, files.groups, prune=prune)
    proposal = _checked(base, groups, network)
    fragments = [
        Diagnostic(Code.SYNTAX, rule.statement.at, *_FRAGMENT)
        for group, rule in leftovers
        if group in broken and rule.statement.name is None
    ]
    return replace(
        proposal,
        findings=(*fragments, *(_naming_prune(one, leftovers) for one in proposal.findings)),
        refusal="a stored file is broken" if fragments else proposal.refusal,
        leftovers=tuple(leftovers),
        still_disabled=tuple(still_disabled),
    )


def removing(base: Snapshot, names: Collection[str]) -> Proposal:
    return _refusal(base, names) or _withdrawing(base, without(base.groups, set(names)))


def disabling(base: Snapshot, names: Collection[str]) -> Proposal:
    groups = switched(base.groups, set(names), enabled=False)
    return _refusal(base, names) or _withdrawing(base, groups)


def enabling(base: Snapshot, names: Collection[str]) -> Proposal:
    return _refusal(base, names) or _checked(base, switched(base.groups, set(names), enabled=True))


def rolling_back(store: Repository, number: int | None = None) -> Proposal:
    """By default it undoes the last change, even one that another tool made."""
    base = store.read()
    if number is None:
        numbers = [revision.number for revision in store.history()]
        if numbers and not base.faults and store.groups_at(numbers[-1]) == base.groups:
            numbers.pop()
        if not numbers:
            raise InputError("there is no earlier revision to roll back to", store.location)
        number = numbers[-1]
    proposal = _checked(base, store.groups_at(number))
    return replace(proposal, what=f"roll back to revision {number}: {proposal.what}")


def check_names(groups: Groups, names: Collection[str]) -> None:
    """Raises InputError for the first that no rule has."""
    known = {rule.name for rule in rules_of(groups)}
    for name in names:
        if name not in known:
            meant = nearest(name[:100], sorted(known))
            advice = f"did you mean {quoted(meant)}?" if meant else "`policy list` has the names"
            raise InputError(f"no stored rule is called {quoted(name)}; {advice}")


def _refusal(base: Snapshot, names: Collection[str]) -> Proposal | None:
    if base.faults:
        return Proposal(base, base.groups, base.faults, _MEND)
    check_names(base.groups, names)
    return None


def _checked(base: Snapshot, groups: Groups, network: Network | None = None) -> Proposal:
    findings = _findings(Snapshot(groups, ""), network)
    steps = tuple(difference(base.groups, groups))
    refusal = "the rules would have errors" if _errors(findings) else None
    what = "mend what could not be read; " * bool(base.faults) + summary(steps)
    return Proposal(base, groups, findings, refusal, steps, what)


def _withdrawing(base: Snapshot, groups: Groups) -> Proposal:
    """A store with several errors can be mended one rule at a time."""
    proposal = _checked(base, groups)
    if proposal.refusal:
        before, after = _errors(_findings(base)), _errors(proposal.findings)
        # Errors are reported up to a limit, and one conflict can hide the next.
        if len(before) >= MAX_ERRORS or (len(after) <= len(before) and after != before):
            return replace(proposal, refusal=None)
    return proposal


def _findings(snapshot: Snapshot, network: Network | None = None) -> tuple[Diagnostic, ...]:
    return review_policy(enforced_sources(snapshot), network).diagnostics


def _errors(findings: Sequence[Diagnostic]) -> list[Diagnostic]:
    return [one for one in findings if one.severity is Severity.ERROR]


def is_in(fault: Diagnostic, group: str) -> bool:
    """A fault stands in a file, or in a directory's entry below that of its group."""
    place = fault.at.file
    return PurePath(place).name == group or f",{child_dn(group, 'cn=policy')}," in f",{place}"


def _naming_prune(finding: Diagnostic, leftovers: Sequence[Placed]) -> Diagnostic:
    if finding.code is Code.CONFLICT:
        for group, rule in leftovers:
            at = rule.statement.at
            if finding.at == at or f" at {at} (" in finding.message:
                hint = f"the applied {group} does not have {rule.name}, so --prune would remove it"
                return finding._replace(suggestion=f"{hint}; or {finding.suggestion}")
    return finding
