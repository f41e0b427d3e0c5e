"""Reads all that the daemon would read, without solving and without touching its state."""

from pathlib import Path

from trunkline.errors import nearest
from trunkline.model.network import Network
from trunkline.model.units import quoted
from trunkline.model.wording import first_few
from trunkline.policy import Policy
from trunkline.repository import open_repositories
from trunkline.repository.content import enforced_sources
from trunkline.repository.feed import Rules
from trunkline.service.config import Config
from trunkline.service.config_file import faults_at
from trunkline.service.controller import system_clock
from trunkline.service.planning_task import PlanningTask
from trunkline.service.preflight import check_secrets
from trunkline.service.workers import Notes


def check_site(config: Config, config_file: Path, notes: Notes) -> Policy:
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
            notes(f"[monitoring.snmp.routers] names what the network lacks: {first_few(unknown)}")
    _check_routers(config, config_file, network)
    return policy


def _check_routers(config: Config, config_file: Path, network: Network) -> None:
    faults: dict[tuple[str, ...], str] = {}
    for node, place in config.routers.places.items():
        if node not in network.node_index:
            guess = nearest(node[:200], network.node_index)
            hint = f"did you mean {quoted(guess)}?" if guess else "name it as the network file does"
            faults[("routers", *place, node)] = f"the network has no such node; {hint}"
    if faults:
        raise faults_at(config_file, faults)
