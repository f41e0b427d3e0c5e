"""The options of one run, and the measurements that its suites share."""

from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import peers
from benchmarks.instances import TOLERANCE, Instance

DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared"
ARC_LP_CAP_SECONDS = 120.0


@dataclass(frozen=True)
class Context:
    data: Path
    cap_seconds: float
    repeats: int
    seeds: int
    _arc_lps: dict[str, peers.PeerResult] = field(default_factory=dict, init=False)

    def arc_lp(self, instance: Instance) -> peers.PeerResult:
        """Solved once in a run, since it can take minutes."""
        if instance.name not in self._arc_lps:
            network, trunks = instance.read(self.data)
            self._arc_lps[instance.name] = peers.arc_lp(
                network, trunks, TOLERANCE, self.cap_seconds
            )
        return self._arc_lps[instance.name]
