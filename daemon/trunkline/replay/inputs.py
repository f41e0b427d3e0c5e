"""What `replay` and `forecast` read."""

from dataclasses import dataclass
from pathlib import Path

from trunkline.configurations import configure
from trunkline.formats.inputs import read_network
from trunkline.formats.series import read_series
from trunkline.formats.series_trunks import traffic_on
from trunkline.formats.source import Notes
from trunkline.model.calendar import Calendar
from trunkline.model.demands import Demands
from trunkline.model.network import Network
from trunkline.model.rates import NO_DEMANDS
from trunkline.model.traffic import Traffic
from trunkline.policy import Policy
from trunkline.repository import load_policy
from trunkline.repository.files import no_rules_note
from trunkline.sources import Sources

_SECONDS_IN_1970 = 365 * 24 * 3600


@dataclass(frozen=True, eq=False)
class Inputs:
    network: Network
    demands: Demands
    """Without a row, if none are configured."""
    policy: Policy
    calendar: Calendar
    traffic: Traffic


def read_inputs(sources: Sources, series_file: Path, notes: Notes) -> Inputs:
    """Demands in the network's file are not used."""
    if sources.demands is not None:
        network, demands, policy = sources.read(notes)
    else:
        policy, demands = load_policy(sources.policies, notes), NO_DEMANDS
        if sources.policies and not policy.rules:
            notes(no_rules_note(sources.policies))
        capacity = sources.default_capacity_mbps
        network = read_network(sources.network, default_capacity_mbps=capacity, notes=notes)
    calendar, _ = configure(network, demands, policy)
    series = read_series(series_file, zone=calendar.zone, pairs_only=True, notes=notes)
    if series.timeline.starts[0] < _SECONDS_IN_1970:
        notes(f"{series_file}: the times are read as seconds after Thursday 1970-01-01 00:00 UTC")
    return Inputs(network, demands, policy, calendar, traffic_on(network, series))
