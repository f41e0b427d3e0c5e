"""What a failure analysis found. The names of the fields are those of its JSON file."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import orjson

from trunkline.failures.scenarios import Kind

FORMAT = 1


@dataclass(frozen=True)
class State:
    max_utilization: float
    busiest_link: str | None
    lost_mbps: float
    lost_by_class_mbps: Mapping[str, float]
    moved_mbps: float
    extra_capacity_mbps: Mapping[str, float]


@dataclass(frozen=True)
class Reoptimized(State):
    gap: float | None


@dataclass(frozen=True)
class Finding:
    name: str
    kind: Kind
    failed_links: tuple[str, ...]
    affected_mbps: float
    isolated_nodes: tuple[str, ...]
    cut_off_mbps: float
    backup: State
    reoptimized: Reoptimized

    @property
    def severity(self) -> tuple[float, ...]:
        """Rounded, so that a last digit does not outweigh the next figure."""
        after, backup = self.reoptimized, self.backup
        return (
            round(after.lost_mbps, 6),
            round(after.max_utilization, 3),
            round(backup.lost_mbps, 6),
            backup.max_utilization,
        )


@dataclass(frozen=True)
class Upgrade:
    """The most that any one failure asks of a link."""

    link: str
    capacity_mbps: float
    extra_mbps: float
    scenario: str


@dataclass(frozen=True)
class Base:
    max_utilization: float
    unplaced_mbps: float
    complete: bool
    backups: int


@dataclass(frozen=True, eq=False)
class Analysis:
    period: str
    base: Base
    findings: tuple[Finding, ...]
    capacities: Mapping[str, float]

    @cached_property
    def worst_first(self) -> list[Finding]:
        return sorted(self.findings, key=lambda finding: finding.severity, reverse=True)

    def upgrades(self, on_backups: bool = False) -> list[Upgrade]:
        """The largest first."""
        asked = [
            Upgrade(link, self.capacities[link], extra, one.name)
            for one in self.findings
            for link, extra in (
                one.backup if on_backups else one.reoptimized
            ).extra_capacity_mbps.items()
        ]
        most: dict[str, Upgrade] = {}
        for upgrade in sorted(asked, key=lambda upgrade: -upgrade.extra_mbps):
            most.setdefault(upgrade.link, upgrade)
        return list(most.values())

    def as_json(self) -> bytes:
        summary = {
            "worst": [finding.name for finding in self.worst_first],
            "upgrades": self.upgrades(),
            "upgrades_for_backups": self.upgrades(on_backups=True),
        }
        document = {"format": FORMAT, "period": self.period, "base": self.base}
        document |= {"summary": summary, "scenarios": self.findings}
        return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)
