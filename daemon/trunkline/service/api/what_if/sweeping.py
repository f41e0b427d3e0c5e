"""The failure analysis of a kept plan, as a worker process carries it out."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import orjson

from trunkline.configurations import configure, within_path_limits
from trunkline.errors import InputError
from trunkline.failures.scenarios import Kind, single_failures
from trunkline.model.configuration import Configuration
from trunkline.model.network import Network
from trunkline.model.plan import PeriodPlan
from trunkline.model.sizing import Sizing
from trunkline.model.trunk_keys import keys_of
from trunkline.repository.feed import Rules
from trunkline.service.api.tasks import give_way
from trunkline.service.bookings.ground import whole_network
from trunkline.service.enforced_rules import texts_of
from trunkline.service.kept_inputs import kept_inputs
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.laid_rates import Overlays
from trunkline.service.workers import Notes


@dataclass(frozen=True)
class Sweeping:
    """Its notes are JSON: how many failures there are, and then each one's place and finding."""

    kept: KeptPlan
    period: PeriodPlan
    kind: Kind
    path_limits: Mapping[str, int]

    def __call__(self, notes: Notes) -> None:
        give_way()
        network = whole_network(self.kept)
        every = single_failures(network, self.period.links.up, nodes=True, srlgs=True)
        scenarios = [one for one in every if one.kind == self.kind]
        notes(orjson.dumps({"count": len(scenarios)}).decode())
        if not scenarios:
            return
        # Only now, since the daemon itself must not load the solver.
        from trunkline.dimensioning.compilation import ensure_compiled
        from trunkline.failures.study import Study, Subject

        configuration = self._configuration(network)
        ensure_compiled(lambda note: None)
        period = replace(self.period, trunks=configuration.trunks)
        study, load = Study(Subject(network, configuration, period)), period.links.load
        # The most loaded first, so that a sweep under way is likely to show the worst.
        for place, one in sorted(enumerate(scenarios), key=lambda x: -load[list(x[1].links)].sum()):
            [finding] = study.examine([one])
            message = {"place": place, "severity": finding.severity, "finding": finding}
            notes(orjson.dumps(message).decode())

    def _configuration(self, network: Network) -> Configuration:
        """From the inputs that are kept with the plan, whatever the files say by now."""
        kept, period = self.kept, self.period
        policy = Rules.of(texts_of(kept.files["policy"])).policy
        _, configured = kept_inputs(kept.files["network"], kept.files.get("demands"))
        demands = Overlays(kept.files.get("overlay")).apply(network, configured, policy).demands
        _, configurations = configure(network, demands, policy, not_before=kept.record.made_at)
        found = next(x for x in configurations if x.situation.period == period.situation.period)
        if keys_of(network, found.trunks) != keys_of(kept.plan.network, period.trunks):
            raise InputError(f"plan {kept.record.id} does not match the demands kept with it")
        if isinstance(sizing := found.directives, Sizing):
            found = replace(found, directives=replace(sizing, size_mbps=period.target_mbps))
        found = replace(found, name=period.name, situation=period.situation, up=period.links.up)
        return within_path_limits(network, found, self.path_limits)
