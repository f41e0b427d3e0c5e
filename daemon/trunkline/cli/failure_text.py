"""The summary that `failures` prints."""

from collections import Counter

from trunkline.cli.terminal import table
from trunkline.failures.result import Analysis, Finding, State
from trunkline.model.units import format_bandwidth, format_percent
from trunkline.model.wording import counted, first_few

_ROWS, _NAMED = 10, 3


def analysis_lines(analysis: Analysis) -> list[str]:
    findings, base = analysis.findings, analysis.base
    kinds = Counter(finding.kind.replace("srlg", "SRLG") for finding in findings)
    tried = ", ".join(counted(count, f"{kind} failure") for kind, count in kinds.items())
    lines = [
        f"Period {analysis.period}: {tried or 'nothing that can fail'}."
        f" With all links up, the peak is {format_percent(base.max_utilization)}."
    ]
    if base.unplaced_mbps:
        unplaced = format_bandwidth(base.unplaced_mbps)
        lines.append(f"Even then {unplaced} is unplaced, which is not counted as lost below.")
    elif not base.complete:
        lines.append("Even then a rule fails; `trunkline plan` says which.")
    if not findings:
        return lines
    if not base.backups:
        lines.append("The plan has no backups. A rule such as `Protect Link` gives it some.")
    lines += [
        _losses("On backups alone", [finding.backup for finding in findings]),
        _losses("Re-optimized", [finding.reoptimized for finding in findings]),
        "",
    ]
    header = ("Worst failures", "Affected", "Backup peak", "Lost", "Re-optimized", "Lost", "Moved")
    rows = [(*header, ""), *map(_row, analysis.worst_first[:_ROWS])]
    return [*lines, *table(rows, right=range(1, 7)), "", *_upgrades(analysis)]


def _losses(when: str, states: list[State]) -> str:
    losing = sum(state.lost_mbps > 0 for state in states)
    peak = format_percent(max(state.max_utilization for state in states))
    return f"{when}: traffic is lost in {losing:,} of them, and the highest peak is {peak}."


def _row(finding: Finding) -> tuple[str, ...]:
    backup, after, isolated = finding.backup, finding.reoptimized, finding.isolated_nodes
    remarks = [f"isolates {first_few(isolated, _NAMED)}"] if isolated else []
    if after.lost_mbps and len(after.lost_by_class_mbps) > 1:
        classes = [name for name, lost in after.lost_by_class_mbps.items() if lost]
        remarks.append(f"loses {', '.join(classes)}")
    return (
        finding.name,
        format_bandwidth(finding.affected_mbps),
        format_percent(backup.max_utilization),
        format_bandwidth(backup.lost_mbps) if backup.lost_mbps else "-",
        format_percent(after.max_utilization),
        format_bandwidth(after.lost_mbps) if after.lost_mbps else "-",
        format_bandwidth(after.moved_mbps),
        "; ".join(remarks),
    )


def _upgrades(analysis: Analysis) -> list[str]:
    if not (upgrades := analysis.upgrades()):
        return ["No link needs more capacity to carry the traffic once it is re-optimized."]
    rows: list[tuple[str, ...]] = [("Needs more capacity", "Has", "Add", "For the failure of")]
    rows += [
        (one.link, *map(format_bandwidth, (one.capacity_mbps, one.extra_mbps)), one.scenario)
        for one in upgrades[:_ROWS]
    ]
    rest = len(upgrades) - _ROWS
    return table(rows, right=(1, 2)) + [f"and {rest:,} more, which -o lists"] * (rest > 0)
