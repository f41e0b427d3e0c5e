"""The inputs of a plan, read the same way by the commands, the daemon and the API."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from trunkline.formats.inputs import read_inputs
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.policy import Policy
from trunkline.repository import load_policy
from trunkline.repository.files import is_ldap_url, no_rules_note, policy_files


@dataclass(frozen=True)
class Sources:
    network: Path
    demands: Path | None = None
    policies: tuple[str, ...] = ()
    default_capacity_mbps: float | None = None

    def read(self, notes: Callable[[str], None]) -> tuple[Network, Demands, Policy]:
        # Policy comes first, so that a typing error is not reported after a long read.
        policy = load_policy(self.policies, notes)
        if self.policies and not policy.rules:
            notes(no_rules_note(self.policies))
        network, demands = read_inputs(
            self.network,
            self.demands,
            default_capacity_mbps=self.default_capacity_mbps,
            notes=notes,
        )
        return network, demands, policy

    def files(self) -> Iterator[Path]:
        """What no output may overwrite."""
        yield self.network
        if self.demands is not None:
            yield self.demands
        yield from policy_files([place for place in self.policies if not is_ldap_url(place)])
