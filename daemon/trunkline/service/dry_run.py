"""Reads all that the daemon would read, without solving and without touching its state."""

from trunkline.formats.source import some_of
from trunkline.model.units import quoted
from trunkline.policy import Policy
from trunkline.repository import open_repositories
from trunkline.repository.content import enforced_sources
from trunkline.repository.feed import Rules
from trunkline.service.config import Config
from trunkline.service.controller import system_clock
from trunkline.service.planning_task import PlanningTask
from trunkline.service.preflight import check_secrets
from trunkline.service.workers import Notes


def check_site(config: Config, notes: Notes) -> Policy:
    """Raises InputError."""
    check_secrets(config)
    stores = open_repositories(config.sources.policies, config.ldap)
    policy = Rules.of([text for store in stores for text in enforced_sources(store.read())]).policy
    task = PlanningTask(
        config.sources,
        uploaded_demands=None,
        policy=policy,
        fallback=None,
        links_down=frozenset(),
        in_force=None,
        earlier_files={},
        known_bases=frozenset(),
        now=system_clock(),
    )
    network, snmp = task.check(notes), config.monitoring.snmp
    for node, router in snmp.routers.items() if snmp else ():
        unknown = [] if node in network.node_index else [f"node {quoted(node)}"]
        unknown += [f"link {quoted(x)}" for x in router.interfaces if x not in network.link_index]
        if unknown:
            notes(f"[monitoring.snmp.routers] names what the network lacks: {some_of(unknown)}")
    return policy
