"""The network and the rules that a plan was made for, which bookings go by while it is in force."""

from dataclasses import replace
from datetime import datetime

from trunkline.admission.account import Given
from trunkline.model.network import Network
from trunkline.policy.consumers.admission import AdmissionRules
from trunkline.repository.feed import Rules
from trunkline.service.enforced_rules import texts_of
from trunkline.service.kept_inputs import kept_network
from trunkline.service.kept_plan import KeptPlan
from trunkline.service.store.plans import Standing


class Ground:
    """Use it under the custody's lock. It reads again only what differs from the last time."""

    def __init__(self) -> None:
        self._network: tuple[object, Network] | None = None
        self._rules: tuple[object, AdmissionRules] | None = None

    def given(self, kept: KeptPlan, standing: Standing, now: datetime) -> Given:
        """Raises InputError."""
        key = kept.files["network"].digest, kept.plan.network.capacities.tobytes()
        if self._network is None or self._network[0] != key:
            self._network = key, whole_network(kept)
        network, policy = self._network[1], kept.files["policy"]
        if self._rules is None or self._rules[0] != (key, policy.digest):
            rules = AdmissionRules(Rules.of(texts_of(policy)).policy, network)
            self._rules = (key, policy.digest), rules
        down = standing.all_links_down | network.link_ids_at(standing.nodes_down)
        return Given(network, self._rules[1], now, kept.plan, down)


def whole_network(kept: KeptPlan) -> Network:
    """A plan file has no delays, colors or queues. Its capacities include the default of then."""
    network, planned = kept_network(kept.files["network"]), kept.plan.network
    capacity = {link.id: link.capacity_mbps for link in planned.links}
    links = (replace(link, capacity_mbps=capacity.get(link.id, 0.0)) for link in network.links)
    return replace(network, links=tuple(links))
