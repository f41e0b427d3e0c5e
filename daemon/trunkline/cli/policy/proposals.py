"""Shows a change to stored rules, and commits it."""

import difflib
from collections.abc import Iterator, Sequence

import click

from trunkline.cli import exit_status
from trunkline.cli.policy.stored import finding_lines
from trunkline.cli.process import cleaning_up_on_signals
from trunkline.cli.terminal import show
from trunkline.model.wording import counted
from trunkline.policy.analysis.findings import listing
from trunkline.policy.diagnostics import Severity
from trunkline.policy.printer import name_text
from trunkline.repository.changes import Proposal
from trunkline.repository.difference import Step
from trunkline.repository.pairing import Placed
from trunkline.repository.store import Repository


def carry_out(
    proposal: Proposal, store: Repository, *, dry_run: bool = False, message: str | None = None
) -> None:
    lines = [line for step in proposal.steps for line in _step_lines(step)]
    lines += [*_notes(proposal), *finding_lines(proposal.findings)]
    if proposal.refusal:
        show(*lines, f"Nothing was changed: {proposal.refusal}.")
        raise click.exceptions.Exit(exit_status.FAULT_FOUND)
    if not proposal.changes_anything:
        show(*lines, "Nothing to change.")
    elif dry_run:
        show(*lines, f"Dry run, so nothing was changed. It would {proposal.what}.")
    else:
        # The commit comes first, so that a failed one does not read like a report of success.
        with cleaning_up_on_signals():
            revision = proposal.commit(store, message)
        errors = sum(one.severity is Severity.ERROR for one in proposal.findings)
        lines += [f"The stored rules still have {counted(errors, 'error')}."] * bool(errors)
        show(*lines, f"Committed revision {revision.number}: {revision.what}")


def _step_lines(step: Step) -> Iterator[str]:
    yield f"{step.kind.capitalize()} {name_text(step.subject)} {step.detail}".rstrip()
    matcher = difflib.SequenceMatcher(None, step.old, step.new)
    for tag, start, end, new_start, new_end in matcher.get_opcodes():
        if tag == "equal":
            yield from (f"    {line}".rstrip() for line in step.old[start:end])
        else:
            yield from (f"  - {line}".rstrip() for line in step.old[start:end])
            yield from (f"  + {line}".rstrip() for line in step.new[new_start:new_end])


def _notes(proposal: Proposal) -> Iterator[str]:
    if proposal.base.faults and not proposal.refusal:
        yield f"Drop what cannot be read at {listing(str(x.at) for x in proposal.base.faults)}"
    if proposal.still_disabled:
        yield f"Stays disabled until `policy enable`: {_names(proposal.still_disabled)}."
    if proposal.leftovers:
        yield f"Not in the files, and stays stored without --prune: {_names(proposal.leftovers)}."


def _names(rules: Sequence[Placed]) -> str:
    return listing(name_text(one.rule.name) for one in rules)
