"""Shares the scenarios out among workers, and gathers what they find."""

from collections.abc import Callable, Iterator, Sequence

from trunkline.failures.result import Analysis, Base, Finding
from trunkline.failures.scenarios import Scenario
from trunkline.failures.study import Subject
from trunkline.model.progress import OnProgress, Progress, ignore_progress

Batch = Sequence[Scenario]
Workers = Callable[[Subject, Sequence[Batch]], Iterator[tuple[int, list[Finding]]]]
"""Yields each batch's number and findings, in any order."""

_LARGEST_BATCH, _BATCHES = 8, 64


def analyse(
    subject: Subject,
    scenarios: Sequence[Scenario],
    workers: Workers,
    on_progress: OnProgress = ignore_progress,
) -> Analysis:
    size = min(max(len(scenarios) // _BATCHES, 1), _LARGEST_BATCH)
    batches = [scenarios[first : first + size] for first in range(0, len(scenarios), size)]
    found: dict[int, list[Finding]] = {}
    done = 0
    for number, findings in workers(subject, batches):
        found[number] = findings
        done += len(findings)
        on_progress(Progress(f"{done:,} of {len(scenarios):,} failures analysed", 0))
    plan, summary = subject.plan, subject.plan.summary
    return Analysis(
        plan.name,
        Base(summary.max_utilization, summary.unplaced_mbps, plan.complete, len(plan.backups)),
        tuple(finding for number in range(len(batches)) for finding in found[number]),
        {link.id: link.capacity_mbps for link in subject.network.links},
    )
